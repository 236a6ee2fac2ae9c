import { onTestFinished } from 'vitest';
import { openForge } from '../../../src/forges/open.ts';
import { review as reviewWithLibrary } from '../../../src/index.ts';
import { Secrets } from '../../../src/safety/secrets.ts';
import { startChat, submit } from '../../support/chat.ts';
import { startMergeRequest } from '../../support/gitlab/index.ts';
import { cleanEnv, numberedLines } from '../../support/repo.ts';
import { report } from '../github/scene.ts';

/** A merge request, by default one that adds the 40 lines of a.js. */
export async function startScene(fields = {}, before = { 'old.js': 'old\n' }, after = { 'a.js': numberedLines(40) }) {
  const scene = await startMergeRequest(before, after, fields);
  const envWith = (env) => ({ ...cleanEnv, ...scene.gitlab.env, ...env });

  async function open(env = {}, post = true) {
    const forge = await openForge(
      { target: scene.request.url, post },
      { cwd: '.', env: envWith(env), secrets: new Secrets() },
    );
    onTestFinished(() => forge.close());
    return forge;
  }

  /** A run that has read the comments. `publish` adds its findings to those that it recalled, without the pipeline. */
  async function begin(env?) {
    const { discussion } = await open(env);
    const history = await discussion.recall();
    const publish = (findings = [], fields = {}, coverage = history.coverage) => {
      const earlier = history.findings.filter(({ id }) => !findings.some((finding) => finding.id === id));
      return discussion.publish(report([...earlier, ...findings], fields), coverage);
    };
    return { ...history, publish };
  }

  /** The whole pipeline, with a model that submits `findings`. It gives the JSON report. */
  async function review(findings = [], { env = {}, ...options } = {}) {
    const chat = await startChat([submit(findings)]);
    return reviewWithLibrary({
      target: scene.request.url,
      post: true,
      ...options,
      env: envWith({ ...chat.env, ...env }),
    });
  }

  const publish = async (...args) => (await begin()).publish(...args);
  const statuses = async (env?) => (await begin(env)).findings.map(({ status }) => status);
  return { ...scene, open, begin, publish, statuses, review };
}
