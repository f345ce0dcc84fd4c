import type { Writable } from "node:stream";
import { asGuest, currentGuest, type Guest } from "./guest.js";

type Listener = (() => void) & { readonly listener?: object };

/** The guest that added a listener to the process, or to one of its outputs. */
const owners = new WeakMap<object, Guest>();

/** Notes whose each new listener is, so that one run's events do not reach another's. */
export function noteOwners(emitter: NodeJS.EventEmitter): void {
  emitter.on("newListener", (_event, listener: object) => {
    const guest = currentGuest();
    if (guest) owners.set(listener, guest);
    else owners.delete(listener);
  });
}

/**
 * Says that a guest, or the host, may write again. Every listener hears it unless its owner is still behind, because a
 * writer that the runs share, such as a logger, listens only once for all of them.
 */
export function drain(stream: Writable, writer: Guest | undefined): boolean {
  const listeners = stream.rawListeners("drain") as Listener[];
  for (const listener of listeners) {
    const owner = ownerOf(listener);
    if (owner !== writer && asGuest(owner, () => stream.writableNeedDrain)) continue;
    const isShared = !owner || (owner.hasEnded && writer);
    asGuest(isShared ? writer : owner, () => listener.call(stream));
  }
  return listeners.length > 0;
}

/** Emits an event to one guest's listeners only. */
export function tell(stream: Writable, event: string, guest: Guest): void {
  for (const listener of listenersOf(stream, event, guest)) listener.call(stream);
}

/** Closes the stream in one guest's eyes. A `pipeline` leaves its listeners behind, which would pile up over the runs. */
export function close(stream: Writable, guest: Guest): void {
  tell(stream, "close", guest);
  for (const event of ["close", "end", "error", "finish"]) {
    for (const listener of listenersOf(stream, event, guest)) stream.off(event, listener);
  }
}

/** Ends a guest's writers, as a closed pipe would: its pipes come apart, and its loops wait for ever. */
export function hangUp(stream: Writable, guest: Guest): void {
  for (const listener of listenersOf(stream, "drain", guest)) {
    // One that was added with `on`, and so wraps nothing, may belong to a pipe that other runs share.
    if (listener.listener) stream.off("drain", listener);
  }
  close(stream, guest);
}

export function listenersOf(stream: NodeJS.EventEmitter, event: string, guest: Guest): Listener[] {
  return (stream.rawListeners(event) as Listener[]).filter((listener) => ownerOf(listener) === guest);
}

/** `once` wraps a listener, and "newListener" gives what it wrapped. */
function ownerOf(listener: Listener): Guest | undefined {
  return owners.get(listener.listener ?? listener);
}
