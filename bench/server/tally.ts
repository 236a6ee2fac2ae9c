/** The outcomes of a job that did its work, or left it to another. */
const DONE = ['reviewed', 'skipped', 'superseded'];

/** Judges the accepted `deliveries` by what is on the pull requests, and by the servers' logs. */
export function tally({ pulls }, { history }, deliveries) {
  const logs = history.flatMap((server) => server.logs());
  const done = new Set(logs.filter(({ outcome }) => DONE.includes(outcome)).map(({ delivery }) => delivery));
  // A later push would put the comment there anyway, so the delivery's own job must have ended well too.
  const isServed = ({ guid, pull, fault }) =>
    done.has(guid) && pull.comments.length > 0 && pull.reviewComments.some(({ path }) => path === fault);
  const extras = ({ comments, reviewComments }) =>
    comments.slice(1).length + reviewComments.length - new Set(reviewComments.map(({ path }) => path)).size;
  const sum = (count) => pulls.reduce((total, pull) => total + count(pull), 0);
  const waits = history.filter(({ killedAt }) => killedAt).flatMap((server) => takeoverSeconds(server, logs));

  return {
    'deliveries accepted / pull requests': `${deliveries.length} / ${pulls.length}`,
    'reviews started': logs.filter(({ msg }) => msg === 'review started').length,
    'inline comments / summaries': `${sum((it) => it.reviewComments.length)} / ${sum((it) => it.comments.length)}`,
    ...(waits.length > 0 && { 'reviews cut off / slowest takeover': `${waits.length} / ${Math.max(...waits)} s` }),
    'unasked exits': history.filter(({ child, killedAt }) => !killedAt && (child.exitCode ?? child.signalCode) !== null)
      .length,
    'reviews lost': deliveries.filter((delivery) => !isServed(delivery)).length,
    'comments doubled': sum(extras),
  };
}

/** For each review that `server` died in, the time until another worker had its job. */
function takeoverSeconds(server, logs) {
  const ended = server.logs({ msg: 'job ended' });
  const isOf = (start) => (entry) => entry.delivery === start.delivery;
  return server
    .logs({ msg: 'review started' })
    .filter((start) => !ended.filter(isOf(start)).some(({ attempt }) => attempt === start.attempt))
    .map((start) => {
      const later = logs.filter(isOf(start)).filter(({ attempt }) => attempt > start.attempt);
      return Math.round((Math.min(...later.map(({ time }) => Date.parse(time))) - server.killedAt) / 1000);
    });
}
