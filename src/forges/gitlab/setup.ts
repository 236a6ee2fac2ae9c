import template from '../../../examples/gitlab/secondlook.gitlab-ci.yml';
import { GITLAB_SETTINGS_PATH } from '../../config/settings.ts';
import type { CiSetup, JobOptions } from '../shared/service.ts';

const JOB_PATH = '.gitlab/secondlook.gitlab-ci.yml';

export function gitlabSetup({ model, keyVariable, needsBaseUrl, source }: JobOptions): CiSetup {
  const [, repository = '', ref = ''] = /^([^/]+\/[^/@]+).*@(.+)$/.exec(source) ?? [];
  const values: Record<string, string> = { MODEL: model, REPOSITORY: `https://github.com/${repository}.git`, REF: ref };
  const text = template.replace(
    /^( +SECONDLOOK_(MODEL|REPOSITORY|REF):) .*/gm,
    (_, key, name) => `${key} "${values[name]}"`,
  );
  const variables = [
    'GITLAB_TOKEN (that token)',
    keyVariable,
    needsBaseUrl && "SECONDLOOK_BASE_URL (the model's address)",
  ];
  const steps = [
    repository.startsWith('OWNER/') && `In ${JOB_PATH}, set SECONDLOOK_REPOSITORY to where secondlook is published.`,
    `Add this to .gitlab-ci.yml: include: [{ local: ${JOB_PATH} }]`,
    'Check that .gitlab-ci.yml has a rule for merge request pipelines: $CI_PIPELINE_SOURCE == "merge_request_event"',
    'Create a project access token with the scope "api" and the role Developer.',
    `Add these CI/CD variables, masked but not protected: ${variables.filter(Boolean).join(', ')}`,
    'Commit the files to the default branch, and open a merge request.',
  ];
  return {
    job: { path: JOB_PATH, text },
    settingsPath: GITLAB_SETTINGS_PATH,
    steps: steps.flatMap((step) => step || []),
  };
}
