/**
 * For a process that soon exits. V8 optimises busy code in the background, which costs an ordinary review more time than
 * it saves, and the exit waits for it. The flags hold for the whole process, so a server or a library must not call this.
 */
export function preferQuickExit(): void {
  // Only after start-up: once a flag has changed, Node's own modules load without their code cache.
  setImmediate(async () => (await import('node:v8')).setFlagsFromString('--no-opt --liftoff-only'));
}
