import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { githubForge } from '../../../src/forges/github/forge.ts';
import { readTrigger } from '../../../src/forges/github/triggers.ts';
import { startScene } from './scene.ts';

const waits = vi.hoisted(() => []);
vi.mock('node:timers/promises', () => ({ setTimeout: async (ms) => void waits.push(ms / 1000) }));

async function start() {
  waits.length = 0;
  const scene = await startScene();
  const { repo, pull } = scene;
  const pushEvent = () => pull.event('synchronize', { before: pull.heads.at(-2) });
  const forcePush = (text) => {
    repo.git('reset', '--quiet', '--hard', 'main');
    scene.push({ 'b.js': text });
  };
  const fetched = async (event) => {
    const forge = githubForge(scene.access(), pull.ref, { expectedHead: readTrigger('pull_request', event).head });
    onTestFinished(() => forge.close());
    return (await forge.fetchChange()).revision;
  };
  return { ...scene, pushEvent, forcePush, fetched };
}

describe("the event's commit", () => {
  it.each(['push', 'force-push'])('is waited for when the API is behind a %s', async (kind) => {
    const { pull, push, forcePush, pushEvent, fetched } = await start();
    if (kind === 'push') push({ 'b.js': 'b\n' });
    else forcePush('b\n');
    const event = pushEvent();
    pull.comment('someone', 'This makes the pull request look newer than the event.');
    pull.lagHead(2);
    expect(await fetched(event)).toBe(pull.headSha);
    expect(waits).toEqual([1, 2]);
  });

  it('fails the run if it never comes', async () => {
    const { pull, push, pushEvent, fetched } = await start();
    push({ 'b.js': 'b\n' });
    pull.lagHead(Infinity);
    await expect(fetched(pushEvent())).rejects.toThrow(`the event is about ${pull.headSha.slice(0, 7)}. Run`);
    expect(waits.reduce((sum, seconds) => sum + seconds)).toBe(30);
  });

  it.each(['push', 'force-push'])('is not waited for after a later %s', async (kind) => {
    const { pull, push, forcePush, pushEvent, fetched } = await start();
    push({ 'b.js': 'b\n' });
    const event = pushEvent();
    if (kind === 'push') push({ 'b.js': 'c\n' });
    else forcePush('c\n');
    expect(await fetched(event)).toBe(pull.headSha);
    expect(waits).toEqual([]);
  });

  it('costs no request when the API agrees', async () => {
    const { github, pull, fetched } = await start();
    await fetched(pull.event());
    expect(github.requests).toHaveLength(2);
  });
});
