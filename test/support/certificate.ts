import { generate } from 'selfsigned';

/** A key, and a certificate for 127.0.0.1 and model.test that is its own authority. */
export async function createCertificate() {
  const altNames = [
    { type: 2, value: 'model.test' },
    { type: 7, ip: '127.0.0.1' },
  ];
  const extensions = [
    { name: 'basicConstraints', cA: true },
    { name: 'subjectAltName', altNames },
  ];
  const pems = await generate([{ name: 'commonName', value: 'model.test' }], { algorithm: 'sha256', extensions });
  return { key: pems.private, cert: pems.cert };
}
