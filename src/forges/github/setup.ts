import workflow from '../../../examples/workflows/secondlook.yml';
import { SETTINGS_PATH } from '../../config/settings.ts';
import type { CiSetup, JobOptions } from '../shared/service.ts';

const WORKFLOW_PATH = '.github/workflows/secondlook.yml';

export function actionSetup({ model, keyVariable, needsBaseUrl, source, resolveThreads }: JobOptions): CiSetup {
  const inputs = [`model: ${model}`];
  const steps: string[] = [];
  if (source.startsWith('OWNER/')) {
    steps.push(`In ${WORKFLOW_PATH}, replace OWNER with the GitHub account that holds secondlook with that tag.`);
  }
  if (keyVariable) {
    inputs.push(`api-key: \${{ secrets.${keyVariable} }}`);
    steps.push(`Add the repository secret ${keyVariable}: gh secret set ${keyVariable}`);
  }
  if (needsBaseUrl) {
    inputs.push(`base-url: \${{ vars.SECONDLOOK_BASE_URL }}`);
    steps.push('Add the address of the model: gh variable set SECONDLOOK_BASE_URL');
  }
  let text = workflow
    .replace(/OWNER\/secondlook@\S+/, source)
    .replace(/^( +)model: .*\n +api-key: .*\n/m, (_, indent) => inputs.map((input) => `${indent}${input}\n`).join(''));
  if (resolveThreads) {
    text = text.replace(
      /contents: read.*/,
      'contents: write # GitHub needs this to resolve the threads of fixed findings.',
    );
  } else {
    steps.push('Optional: to have the threads of fixed findings resolved, set "contents: write" (--resolve-threads).');
  }
  steps.push('Commit both files to the default branch, and open a pull request.');
  return { job: { path: WORKFLOW_PATH, text }, settingsPath: SETTINGS_PATH, steps };
}
