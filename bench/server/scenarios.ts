import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../test/support/server/process.ts';
import { CONNECTIONS } from './fleet.ts';
import { databaseMemory, serverMemory } from './memory.ts';
import { PUSHES } from './world.ts';

const LONGEST_SECONDS = 900;
const WAVE_MS = 2000;

/** Every delivery at once, as fast as they are answered, while the reviews run. */
export async function burst(world, fleet) {
  const deliveries = Array.from({ length: PUSHES }, (_, push) => world.push(push)).flat();
  await sleep(3000);
  const idle = serverMemory(fleet, 'VmRSS');

  const started = Date.now();
  const { answers, seconds } = await fleet.send(deliveries);
  await drain(fleet);

  const accepted = deliveries.filter((_, index) => answers[index].status === 202);
  const times = answers.map(({ ms }) => ms).sort((a, b) => a - b);
  const percentile = (share) => Math.round(times[Math.ceil(share * times.length) - 1]);
  const figures = {
    'deliveries refused': deliveries.length - accepted.length,
    [`accepted a second, ${CONNECTIONS} at once`]: Math.round(accepted.length / seconds),
    'answer time p50 / p99 / worst': `${[0.5, 0.99, 1].map(percentile).join(' / ')} ms`,
    'queue empty after': secondsSince(started),
    'server memory, idle / peak': `${idle} / ${serverMemory(fleet, 'VmHWM')}`,
    ...(fleet.database && { 'PostgreSQL memory, at the end': await databaseMemory(fleet.database) }),
  };
  return { deliveries: accepted, figures };
}

/** One push to every pull request at a time. Things break during the deliveries, and again during the reviews. */
export async function faults(world, fleet) {
  const breakages = {
    2: () => fleet.killAndReplace(fleet.running[0]),
    4: () => fleet.crashDatabase(),
    7: () => fleet.killAndReplace(fleet.running[1]),
  };
  const started = Date.now();
  const deliveries = [];
  let refused = 0;
  for (let push = 0; push < PUSHES; push++) {
    const wave = world.push(push);
    const [refusals] = await Promise.all([deliver(fleet, wave), sleep(100).then(breakages[push]), sleep(WAVE_MS)]);
    refused += refusals;
    deliveries.push(...wave);
  }
  const repeats = deliveries.filter((_, index) => index % 19 === 0);
  await deliver(fleet, repeats);

  // The worst moments: GitHub has the write, and the queue does not know that yet.
  const killAuthor = (pull) => fleet.killAndReplace(reviewerOf(pull, fleet));
  await during(world, /^POST .*\/reviews$/, killAuthor);
  await during(world, /^POST .*\/issues\/\d+\/comments$/, killAuthor);
  await during(world, /^POST .*\/reviews$/, () => fleet.crashDatabase());
  await drain(fleet);

  const figures = {
    'servers killed / database crashes': `${fleet.history.filter((it) => it.killedAt).length} / ${fleet.crashes}`,
    'sends refused, and made again': refused,
    'accepted deliveries repeated': repeats.length,
    'queue empty after': secondsSince(started),
  };
  return { deliveries, figures };
}

/** Sends until each is accepted, and gives the number of refusals. */
async function deliver(fleet, deliveries) {
  let left = deliveries;
  let refusals = 0;
  const attempt = async () => {
    const { answers } = await fleet.send(left);
    left = left.filter((_, index) => answers[index].status !== 202);
    refusals += left.length;
    return left.length === 0 || sleep(1000);
  };
  await until(attempt, () => `${left.length} deliveries to be accepted`, 120);
  return refusals;
}

/** Runs `breakage` as the next such request reaches GitHub, which carries it out. A short run may make no more. */
async function during({ github, pulls }, pattern, breakage) {
  let broken = Promise.resolve();
  let armed = true;
  const when = ({ line }) => {
    const [, fullName, number] = /repos\/(.*)\/\w+\/(\d+)\//.exec(line);
    const pull = pulls.find((each) => each.repository.fullName === fullName && each.number === Number(number));
    if (armed) broken = breakage(pull);
    armed = false;
    return false;
  };
  github.fail(pattern, { when });
  for (const deadline = Date.now() + 60_000; armed && Date.now() < deadline; ) await sleep(100);
  armed = false;
  await broken;
}

function reviewerOf({ repository, number }, { running }) {
  const began = (server) =>
    Date.parse(server.logs({ msg: 'review started', pull: `${repository.fullName}#${number}` }).at(-1)?.time) || 0;
  return running.toSorted((a, b) => began(b) - began(a))[0];
}

/** What is unfinished when the time is up is counted as lost. */
const drain = ({ running }) => running[0].idle(LONGEST_SECONDS, 1000).catch((error) => console.error(error.message));

const secondsSince = (time) => `${Math.round((Date.now() - time) / 1000)} s`;
