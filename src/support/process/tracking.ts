import { AsyncLocalStorage, createHook, triggerAsyncId } from "node:async_hooks";
import { followTimers } from "./other-runtimes.js";

/** Deno has no promise hooks, and those of Bun throw. */
const promiseHooks = process.versions.bun ? undefined : process.getBuiltinModule("node:v8").promiseHooks;

// Before Node 24, following async context makes every promise in the process about three times dearer. So it is on
// only while some work is running. Whatever that work has left behind keeps its mark meanwhile, and a timer turns the
// tracking on again as it fires.
const IS_FREE = Number.parseInt(process.versions.node, 10) >= 24;
/** How long tracking stays on for the callbacks of files, sockets and children that ended work may have left. */
const IO_LINGER_MS = 1000;
/** How many times that is repeated while such work goes on to more I/O, or a socket or a child of its is in use. */
const MOST_LINGERS = 300;
const MAKER = Symbol("maker");

/**
 * The private fields that hold Node's timers' callbacks. Without them, only a throw from the callback itself is traced.
 */
const CALLBACK_FIELDS: Readonly<Record<string, string>> = { Timeout: "_onTimeout", Immediate: "_onImmediate" };
const NOT_IO = new Set(["PROMISE", "TickObject", "Microtask", "Timeout", "Immediate"]);
const HANDLES = new Set(["TCPWRAP", "PIPEWRAP", "TLSWRAP", "UDPWRAP", "PROCESSWRAP"]);

interface Handle {
  hasRef?(): boolean;
}

export interface Tracked {
  /** Whether it runs others' code, whose I/O may outlast it. */
  readonly mayLeaveIo: boolean;
}

/** Knows which piece of work the running code stems from, through promises, timers and I/O. */
export class Tracking<T extends Tracked> {
  private readonly storage = new AsyncLocalStorage<T | undefined>();
  private readonly hook = createHook({ init: (id, type, _trigger, resource) => this.note(id, type, resource) });
  private readonly wakers = new WeakSet<object>();
  /** The owners of open sockets and children, by async id. Their "error" events come a tick late, with no mark. */
  private readonly handles = new Map<number, { owner: T; handle: WeakRef<Handle> }>();
  private readonly collected = new FinalizationRegistry<number>((id) => this.handles.delete(id));
  private readonly currentOnDeno = process.versions.deno ? followTimers(() => this.current) : undefined;
  private isOn = false;
  private holds = 0;
  /** How many of the holds are those of work that is only waiting. */
  private idleHolds = 0;
  private lingers = 0;
  /** Whether I/O has been started during this linger, as by each step of reading a long file. */
  private hasNewIo = false;
  private stopMarking: (() => void) | undefined;
  private isCheckDue = false;
  private linger: NodeJS.Timeout | undefined;

  /** The work that is running now. It is cheap, and finds nothing while tracking is off. */
  get current(): T | undefined {
    return this.storage.getStore();
  }

  /** The work that made a rejected promise, or that the running code stems from, even if that ended long ago. */
  origin(promise?: unknown): T | undefined {
    this.wake();
    const maker = (promise as { [MAKER]?: T } | undefined)?.[MAKER];
    const running = this.currentOnDeno ? this.currentOnDeno() : this.current;
    return maker ?? running ?? this.handles.get(triggerAsyncId())?.owner;
  }

  /** Runs a step as part of some work, or of none. */
  enter<R>(work: T | undefined, step: () => R): R {
    if (work) this.wake();
    return this.storage.run(work, step);
  }

  /** Keeps tracking on until `release` is called. */
  hold(marksPromises: boolean): void {
    this.holds++;
    if (IS_FREE && marksPromises) this.markPromises();
  }

  release(): void {
    if (--this.holds === 0) {
      this.stopMarking?.();
      this.stopMarking = undefined;
    }
    this.checkSoon();
  }

  /** Lets go of some holds until `waiting` has settled. */
  async rest<R>(waiting: Promise<R>, holds: number): Promise<R> {
    this.idleHolds += holds;
    this.checkSoon();
    try {
      return await waiting;
    } finally {
      this.idleHolds -= holds;
      if (holds) this.wake();
    }
  }

  /** From Node 24, a rejection is reported in the context of whoever rejected, such as a client that the host opened. */
  private markPromises(): void {
    this.stopMarking ??= promiseHooks?.onInit((promise) => {
      const work = this.current;
      if (work) (promise as { [MAKER]?: T })[MAKER] = work;
    }) as (() => void) | undefined;
  }

  private wake(): void {
    if (IS_FREE || this.isOn) return;
    this.isOn = true;
    this.hook.enable();
    // Running anything enables a storage.
    this.storage.run({} as T, () => {});
    this.checkSoon();
  }

  private checkSoon(): void {
    if (!this.isOn || this.isCheckDue) return;
    this.isCheckDue = true;
    this.storage.run(undefined, () => setImmediate(() => this.check()));
  }

  private check(): void {
    this.isCheckDue = false;
    if (this.holds > this.idleHolds) return;
    if (this.lingers && !this.linger) {
      this.hasNewIo = false;
      this.linger = setTimeout(() => {
        this.linger = undefined;
        // An idle socket in a pool does not keep the process alive, and neither does a closed one.
        const isAwaited = [...this.handles.values()].some(({ handle }) => handle.deref()?.hasRef?.());
        this.lingers = isAwaited || this.hasNewIo ? this.lingers - 1 : 0;
        this.check();
      }, IO_LINGER_MS).unref();
    }
    if (this.linger) return;
    this.isOn = false;
    this.hook.disable();
    this.storage.disable();
  }

  /** Called for everything asynchronous that the process starts while tracking is on. */
  private note(id: number, type: string, resource: object): void {
    const work = type === "PROMISE" ? undefined : this.current;
    if (!work) return;
    const field = CALLBACK_FIELDS[type];
    if (field) this.wakeBefore(resource as Record<string, unknown>, field);
    if (NOT_IO.has(type) || !work.mayLeaveIo) return;
    this.lingers = MOST_LINGERS;
    this.hasNewIo = true;
    if (!HANDLES.has(type)) return;
    // A socket that an HTTP agent uses again comes in a wrapper.
    const handle = (resource as { handle?: Handle }).handle ?? resource;
    this.handles.set(id, { owner: work, handle: new WeakRef(handle) });
    this.collected.register(resource, id);
  }

  private wakeBefore(timer: Record<string, unknown>, field: string): void {
    const callback = timer[field];
    if (typeof callback !== "function" || this.wakers.has(callback)) return;
    const waker = (...args: unknown[]): unknown => {
      this.wake();
      return Reflect.apply(callback, timer, args);
    };
    this.wakers.add(waker);
    timer[field] = waker;
  }
}
