import type { Listener } from "./types.js";

type Stored = ((...args: unknown[]) => unknown) & { fn?: Listener };

// Plugins copy component-emitter's own methods onto an instance, so listeners are kept where those look for them.
interface Host {
  _callbacks?: Record<string, Stored[]>;
}

function on(this: Host, event: string, listener: Listener): Host {
  this._callbacks ??= {};
  this._callbacks[`$${event}`] = [...listeners.call(this, event), listener as Stored];
  return this;
}

function once(this: Host, event: string, listener: Listener): Host {
  const single = (...args: unknown[]): void => {
    off.call(this, event, single);
    Reflect.apply(listener, this, args);
  };
  return on.call(this, event, Object.assign(single, { fn: listener }));
}

function off(this: Host, event?: string, listener?: Listener): Host {
  if (event === undefined) this._callbacks = {};
  else if (this._callbacks) {
    const all = listeners.call(this, event);
    const found = all.findIndex((one) => one === listener || one.fn === listener);
    const kept = listener ? all.filter((_, index) => index !== found) : [];
    if (kept.length) this._callbacks[`$${event}`] = kept;
    else delete this._callbacks[`$${event}`];
  }
  return this;
}

function emit(this: Host, event: string, ...args: unknown[]): Host {
  for (const listener of listeners.call(this, event)) listener.apply(this, args);
  return this;
}

function listeners(this: Host, event: string): Stored[] {
  return this._callbacks?.[`$${event}`] ?? [];
}

/** Base's events. Unlike Node's, an "error" that nobody hears is not thrown. */
export const emitter: object = {
  on,
  once,
  off,
  emit,
  listeners,
  addEventListener: on,
  removeListener: off,
  removeAllListeners: off,
  removeEventListener: off,
  hasListeners(this: Host, event: string): boolean {
    return listeners.call(this, event).length > 0;
  },
};
