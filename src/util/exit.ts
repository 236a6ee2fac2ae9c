/** Call this when the work is done. A library may still hold a connection open, as a cloud's sign-in that hangs does. */
export function exitSoon(): void {
  setTimeout(() => process.stdout.write('', () => process.exit()), 1000).unref();
}
