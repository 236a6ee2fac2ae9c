import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, openSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const VERSION = '1.108.22';
const START_SECONDS = 300;

const OFFLINE = {
  LITELLM_LOCAL_MODEL_COST_MAP: 'True',
  LITELLM_LOCAL_ANTHROPIC_BETA_HEADERS: 'True',
  LITELLM_LOCAL_BLOG_POSTS: 'True',
  LITELLM_TELEMETRY: 'False',
  LITELLM_MODE: 'PRODUCTION',
  HF_HUB_OFFLINE: '1',
  AWS_EC2_METADATA_DISABLED: 'true',
  NO_GCE_CHECK: 'true',
};

export async function listenOnLoopback(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

/** Installs LiteLLM from PyPI, unless `LITELLM_VENV` names a virtual environment that has it. */
function install(folder) {
  const venv = process.env.LITELLM_VENV ?? join(folder, 'venv');
  if (!existsSync(join(venv, 'bin/litellm'))) {
    execFileSync('python3', ['-m', 'venv', venv], { stdio: 'inherit' });
    execFileSync(join(venv, 'bin/pip'), ['install', '--quiet', `litellm[proxy]==${VERSION}`], { stdio: 'inherit' });
  }
  return join(venv, 'bin/litellm');
}

/** An HTTP proxy that refuses everything, so that LiteLLM cannot leave this machine. */
async function startBlocker() {
  const blocked = new Set();
  const server = createServer((req, res) => {
    blocked.add(req.url);
    res.writeHead(403).end();
  }).on('connect', (req, socket) => {
    blocked.add(req.url);
    socket.destroy();
  });
  const url = await listenOnLoopback(server.unref());
  return { blocked, env: { HTTP_PROXY: url, HTTPS_PROXY: url, NO_PROXY: '127.0.0.1', AIOHTTP_TRUST_ENV: 'True' } };
}

async function freeAddress() {
  const server = createServer();
  const url = await listenOnLoopback(server);
  await once(server.close(), 'close');
  return url;
}

/** Starts a real LiteLLM proxy with this configuration, and waits until it answers. */
export async function startLiteLlm(config) {
  const folder = mkdtempSync(join(tmpdir(), 'sl-litellm-'));
  const [configFile, logFile] = [join(folder, 'config.yaml'), join(folder, 'litellm.log')];
  writeFileSync(configFile, JSON.stringify(config));
  const [url, { blocked, env }] = [await freeAddress(), await startBlocker()];
  const log = openSync(logFile, 'w');
  const child = spawn(install(folder), ['--config', configFile, '--host', '127.0.0.1', '--port', new URL(url).port], {
    cwd: folder,
    env: { PATH: process.env.PATH, HOME: folder, ...OFFLINE, ...env },
    stdio: ['ignore', log, log],
  });
  process.on('exit', () => child.kill());

  for (let seconds = 0; seconds < START_SECONDS && child.exitCode === null; seconds++) {
    const response = await fetch(`${url}/health/liveliness`).catch(() => undefined);
    if (response?.ok) return { url, blocked, logFile, stop: () => child.kill() };
    await setTimeout(1000);
  }
  throw new Error(`LiteLLM did not start. Read ${logFile}.`);
}
