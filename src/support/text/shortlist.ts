import { sharedStart } from "./width.js";

const MOST_ITEMS = 10_000;
const MOST_BYTES = 4 * 1024 * 1024;
/** More than a typed line holds. */
const LARGEST_ITEM = 128 * 1024;

/** Collects the candidates that start with a partly typed word, within limits. */
export class Shortlist<T extends { readonly word: string; readonly help?: string | undefined }> {
  readonly items: T[] = [];
  private bytes = 0;
  private isFull = false;
  /** What all the candidates so far start with. */
  private shared: string | undefined;

  constructor(private readonly partial: string) {}

  /** Whether no further candidate could change anything. */
  get isSettled(): boolean {
    return this.isFull && (this.shared ?? "").length <= this.partial.length;
  }

  add(item: T): void {
    const { word, help } = item;
    if (!word.startsWith(this.partial)) return;
    const size = 2 * (word.length + (help?.length ?? 0));
    if (size > LARGEST_ITEM) return;
    this.bytes += size;
    this.isFull = this.items.length === MOST_ITEMS || this.bytes > MOST_BYTES;
    this.shared ??= word;
    const differs = !word.startsWith(this.shared);
    if (differs) this.shared = sharedStart([this.shared, word]);

    if (!this.isFull) this.items.push(item);
    // TAB inserts what the list has in common, which must not rule out a candidate that found no room.
    else if (differs) this.items[this.items.length - 1] = item;
  }
}
