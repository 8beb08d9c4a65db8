// Verifying is written once, as generators. `verify` runs them straight through, and a client runs them in slices.

/** Work that may pause at each `yield`. It is handed back what it yielded, or what that promised. */
export type Steps<T> = Generator<unknown, T, unknown>;

/** Half a frame at 60 Hz, in milliseconds. */
const slice = 8;

/** Runs steps that yield no promise, without a pause. */
export function runNow<T>(steps: Steps<T>): T {
  let step = steps.next();
  while (!step.done) step = steps.next(step.value);
  return step.value;
}

/** Runs steps, and gives the event loop a turn after each slice of time. */
export async function runInSlices<T>(steps: Steps<T>, signal?: AbortSignal): Promise<T> {
  let end = performance.now() + slice;
  let step = steps.next();
  while (!step.done) {
    const value = step.value instanceof Promise ? await step.value : step.value;
    if (performance.now() > end) {
      await nextTask();
      end = performance.now() + slice;
    }
    signal?.throwIfAborted();
    step = steps.next(value);
  }
  return step.value;
}

/** A message comes at once, where a timer takes 4 ms, or a second in a hidden tab. */
function nextTask(): Promise<void> {
  if (typeof MessageChannel === "undefined") return new Promise((resolve) => setTimeout(resolve));
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}
