import { randomBytes } from 'node:crypto';
import mustache from 'mustache';
import type { HttpReply } from '../http.ts';
import { WEBHOOK_PATH } from '../intake.ts';
import { STYLE } from './style.ts';

const LAYOUT = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{title}} · secondlook</title>
<style nonce="{{nonce}}">${STYLE}</style>
<main>
  <p class="brand">secondlook</p>
  <h1>{{title}}</h1>
  {{> content}}
</main>
</html>`;

// GitHub takes the manifest only as one JSON field, posted by the browser that is signed in.
const FORM = `
<p>GitHub asks you to confirm, then sends you back here. The App's key stays on this machine.</p>
<form method="post" data-server="{{server}}" data-state="{{state}}" data-manifest="{{manifest}}">
  <label for="address">Public address of this server</label>
  <input id="address" type="url" pattern="https?://[^?#]+" placeholder="https://review.example.com" required autofocus>
  <small>GitHub will send events to <code>${WEBHOOK_PATH}</code> there.</small>
  <label for="organisation">Organisation <span>(optional)</span></label>
  <input id="organisation" pattern="[\\w\\-]+" placeholder="acme">
  <small>Leave it empty to create the App in your own account.</small>
  <input type="hidden" name="manifest">
  <h2>The App will be able to</h2>
  <ul>
    <li>read code and issues in the repositories that you choose</li>
    <li>read pull requests and comment on them</li>
  </ul>
  <label for="resolve"><input id="resolve" type="checkbox"> Resolve a thread when its finding is fixed</label>
  <small>GitHub allows this only with write access to your code. secondlook never pushes, but anyone with the App's key
    could. Without it, the comment is marked as fixed and its thread stays open.</small>
  <button class="button">Create the App on GitHub</button>
</form>
<script nonce="{{nonce}}">
  const form = document.forms[0];
  form.addEventListener('submit', () => {
    const { server, state } = form.dataset;
    const manifest = JSON.parse(form.dataset.manifest);
    if (form.elements.resolve.checked) manifest.default_permissions.contents = 'write';
    const organisation = form.elements.organisation.value;
    const url = form.elements.address.value.replace(/\\/+$/, '').replace('${WEBHOOK_PATH}', '');
    form.action = server + (organisation && '/organizations/' + organisation) + '/settings/apps/new?state=' + state;
    form.elements.manifest.value = JSON.stringify({
      ...manifest,
      name: ('secondlook-' + (organisation || new URL(url).hostname)).slice(0, 34),
      url,
      hook_attributes: { url: url + '${WEBHOOK_PATH}' },
      redirect_url: location.origin + '/created',
    });
  });
</script>`;

const CREATED = `
<p>Its credentials are in <code>{{file}}</code>, which only you can read. Keep a copy somewhere safe.</p>
<p>One step is left: choose the repositories to review.</p>
<a class="button" href="{{installUrl}}">Install the App</a>`;

export const formPage = ({ server, state, manifest }: { server: string; state: string; manifest: object }): HttpReply =>
  page(200, FORM, { title: 'Create your GitHub App', server, state, manifest: JSON.stringify(manifest) });

export const createdPage = (installUrl: string, file: string): HttpReply =>
  page(200, CREATED, { title: 'The App is ready', installUrl, file });

export const problemPage = (status: number, problem: string): HttpReply =>
  page(status, '<p>{{problem}}</p>', { title: 'That did not work', problem });

function page(status: number, content: string, view: Record<string, string>): HttpReply {
  const nonce = randomBytes(16).toString('hex');
  const policy = `default-src 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'; frame-ancestors 'none'`;
  return {
    status,
    body: mustache.render(LAYOUT, { ...view, nonce }, { content }),
    headers: {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': policy,
      'cache-control': 'no-store',
      'referrer-policy': 'strict-origin',
    },
  };
}
