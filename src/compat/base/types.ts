// The Base family is untyped JavaScript whose plugins add members at will, hence the index signature.

// Taken from a method, so that a listener may declare narrower parameters.
export type Listener = { listen(...args: unknown[]): unknown }["listen"];
export type Key = string | readonly string[];
export type Plugin<App = Base> = (this: App, app: App, ...rest: never[]) => unknown;
export type Constructor = { readonly prototype: object };
export type Mixin = (prototype: Record<string, unknown>, owner: Constructor) => unknown;

export interface Emitter {
  on(event: string, listener: Listener): this;
  once(event: string, listener: Listener): this;
  off(event?: string, listener?: Listener): this;
  addEventListener: Emitter["on"];
  removeListener: Emitter["off"];
  removeAllListeners: Emitter["off"];
  removeEventListener: Emitter["off"];
  emit(event: string, ...args: unknown[]): this;
  listeners(event: string): Listener[];
  hasListeners(event: string): boolean;
}

/** What `new Base()` makes: an event emitter that holds values by dotted path, and takes plugins. */
export interface Base extends Emitter {
  [member: string]: unknown;
  options: Record<string, unknown>;
  cache: Record<string, unknown>;
  registered: Record<string, boolean>;
  parent?: Base;
  /** The first ancestor, or this instance if it has no parent. */
  readonly base: Base;
  set(key: Key | object, value?: unknown): this;
  get(...key: Key[]): unknown;
  has(...key: Key[]): boolean;
  del(key: Key): this;
  union(key: Key, value: unknown): this;
  clear(): void;
  visit(method: string, values: unknown): this;
  is(name: string): this;
  isRegistered(name: string, register?: boolean): boolean;
  use(name: string, plugin: Plugin<this> | readonly Plugin<this>[], ...rest: unknown[]): this;
  use(plugin: Plugin<this> | readonly Plugin<this>[], ...rest: unknown[]): this;
  define(key: string | object, value?: unknown): this;
  mixin(key: string, value: unknown): this;
  initBase(config?: object | null, options?: object): void;
}

export interface BaseConstructor<App = Base> extends Emitter {
  new (config?: object | null, options?: object): App;
  (config?: object | null, options?: object): App;
  readonly prototype: App;
  use(plugin: Plugin<App>): this;
  run(target: object, method: string, values: readonly unknown[]): this;
  extend(child: Constructor, methods?: object): this;
  mixin(mixin: Mixin): this;
  mixins(child: Constructor): this;
  inherit(receiver: object, provider: object, omit?: Key): this;
  bubble(parent: Emitter, events?: readonly string[]): void;
  /** A Base of its own, whose `set` and `get` work on the property `name`. */
  namespace(name?: string): BaseConstructor;
}
