import { Agent, request } from 'node:http';

// A process of its own, so that the fake GitHub's work is not counted as the server's latency.
process.on('message', async ({ urls, requests, connections }) => {
  const agent = new Agent({ keepAlive: true });
  const answers = [];
  let next = 0;
  const started = performance.now();
  const connection = async (_, number) => {
    while (next < requests.length) {
      const index = next++;
      answers[index] = await post(urls[number % urls.length], requests[index], agent);
    }
  };
  await Promise.all(Array.from({ length: connections }, connection));
  process.send({ answers, seconds: (performance.now() - started) / 1000 });
  agent.destroy();
});

/** As on GitHub, no answer within ten seconds is a status of 0. */
function post(url, { headers, body }, agent) {
  const started = performance.now();
  return new Promise((resolve) => {
    const done = (status) => resolve({ status, ms: performance.now() - started });
    request(`${url}/api/github/webhooks`, { method: 'POST', headers, agent, timeout: 10_000 })
      .on('response', (response) => response.resume().on('close', () => done(response.statusCode)))
      .on('timeout', function () {
        this.destroy();
      })
      .on('error', () => done(0))
      .end(body);
  });
}
