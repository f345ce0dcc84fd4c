import { sanitise } from "../text/sanitise.js";
import { shorten } from "../text/shorten.js";
import { graphemes } from "../text/width.js";
import { wrap } from "../text/wrap.js";
import type { Key } from "./keys.js";
import type { Overlay, Terminal } from "./terminal.js";

export interface Item {
  readonly value: string;
  readonly label: string;
}

interface MenuSpec {
  readonly message: string;
  readonly items: readonly Item[];
  readonly presets: readonly string[];
  readonly many: boolean;
}

const MOST_ROWS = 12;
/** In a list with more items than this, typing filters. In a shorter one it goes to a first letter. */
const LONGEST_SHORT = 7;
const LONGEST_FILTER = 64;

/** The items whose labels hold every word of a text, in any letter case. */
export function matching(items: readonly Item[], text: string): Item[] {
  const words = text.toLowerCase().split(" ").filter(Boolean);
  return items.filter(({ label }) => words.every((word) => label.toLowerCase().includes(word)));
}

/** Lets the operator choose with the arrow keys, or by typing. Undefined if they cancel. */
export async function chooseFromMenu(
  terminal: Terminal,
  spec: MenuSpec,
  signal: AbortSignal,
): Promise<string[] | undefined> {
  const menu = new Menu(terminal, spec);
  let chosen: Item[] | undefined;
  terminal.overlay = menu;
  menu.redraw();
  while (!chosen) {
    await terminal.wire.drained();
    const key = await terminal.key(signal);
    if (!key || key.name === "ctrl-c" || key.name === "ctrl-d") break;
    menu.erase();
    if (key.name === "enter" && menu.hasChoice) chosen = menu.chosen();
    // The menu is drawn again when the process goes on.
    else if (key.name === "ctrl-z" && terminal.device) terminal.device.suspend();
    else {
      menu.press(key);
      menu.redraw();
    }
  }
  menu.erase();
  terminal.overlay = undefined;
  terminal.write(`${spec.message} ${chosen?.map(({ label }) => label).join(", ") ?? ""}\n`);
  return chosen?.map(({ value }) => value);
}

class Menu implements Overlay {
  private at: number;
  private shownRows = 0;
  private readonly ticked: Set<Item>;
  private readonly isLong: boolean;
  private filter = "";
  /** The items that the filter lets through. */
  private items: readonly Item[];

  constructor(
    private readonly terminal: Terminal,
    private readonly spec: MenuSpec,
  ) {
    this.items = spec.items;
    this.isLong = spec.items.length > LONGEST_SHORT;
    this.ticked = new Set(spec.items.filter(({ value }) => spec.presets.includes(value)));
    this.at = spec.many
      ? 0
      : Math.max(
          0,
          spec.items.findIndex((item) => this.ticked.has(item)),
        );
  }

  get hasChoice(): boolean {
    return this.items.length > 0;
  }

  /** What is ticked stays so while the filter hides it. */
  chosen(): Item[] {
    return this.spec.many ? this.spec.items.filter((item) => this.ticked.has(item)) : [this.items[this.at] as Item];
  }

  press({ name, text = name === "help" ? "?" : undefined }: Key): void {
    const count = this.items.length || 1;
    if (text !== undefined) this.type(text);
    else if (name === "up" || name === "ctrl-p") this.at = (this.at + count - 1) % count;
    else if (name === "down" || name === "ctrl-n" || name === "tab") this.at = (this.at + 1) % count;
    else if (name === "backspace") this.narrow(graphemes(this.filter).slice(0, -1).join(""));
    else if (name === "ctrl-u" || name === "ctrl-w") this.narrow("");
  }

  private type(text: string): void {
    // A run of letters narrows the list once, but a space must tick what the letters before it have left.
    for (const part of this.isLong ? text.split(/( )/) : text) {
      const item = this.items[this.at];
      if (part === " " && this.spec.many) {
        if (item && !this.ticked.delete(item)) this.ticked.add(item);
      } else if (this.isLong)
        this.narrow([...(this.filter + sanitise(part)).trimStart()].slice(0, LONGEST_FILTER).join(""));
      else this.jumpTo(part.toLowerCase());
    }
  }

  private narrow(filter: string): void {
    if (filter === this.filter) return;
    const current = this.items[this.at];
    this.filter = filter;
    this.items = matching(this.spec.items, filter);
    // To type a whole label and Enter must choose that one, even if it is part of an earlier label.
    const typed = filter.trim().toLowerCase();
    this.at = Math.max(
      0,
      this.items.findIndex((item) => (typed ? item.label.toLowerCase() === typed : item === current)),
    );
  }

  private jumpTo(letter: string): void {
    const matches = this.items.flatMap(({ label }, index) => (label.toLowerCase().startsWith(letter) ? index : []));
    this.at = matches.find((index) => index > this.at) ?? matches[0] ?? this.at;
  }

  erase(): boolean {
    if (this.shownRows) this.terminal.draw(`\r\x1b[${this.shownRows}A\x1b[J`);
    this.forget();
    return true;
  }

  forget(): void {
    this.shownRows = 0;
  }

  redraw(): void {
    const { items, filter } = this;
    const { message, many } = this.spec;
    // A row that wrapped, or scrolled off the top, could not be erased.
    const width = this.terminal.columns - 1;
    const height = (this.terminal.rows || 24) - 1;
    const headingWith = (count: string): string[] => {
      const keys = `${this.isLong ? "typing filters, " : ""}arrows move, ${many ? "space ticks, " : ""}Enter accepts`;
      const text = filter ? `${message} ${filter} (${count}Backspace erases)` : `${message} (${count}${keys})`;
      return wrap(text, width).slice(0, Math.max(1, height >> 1));
    };
    const room = Math.max(1, Math.min(MOST_ROWS, height - headingWith(`${items.length}/${items.length}; `).length));
    const first = Math.max(0, Math.min(this.at - (room >> 1), items.length - room));
    const visible = items.slice(first, first + room);
    const labels = visible.map(({ label }) => label);
    const rows = visible.map((item, index) => {
      const box = !many ? "" : this.ticked.has(item) ? "[x] " : "[ ] ";
      const lead = `${first + index === this.at ? ">" : " "} ${box}`.slice(0, width);
      return lead + shorten(item.label, width - lead.length, labels);
    });
    const heading = headingWith(items.length > room ? `${this.at + 1}/${items.length}; ` : "");
    if (!rows.length) rows.push("  nothing matches".slice(0, width));
    this.shownRows = heading.length + rows.length;
    this.terminal.draw([...heading, ...rows].map((row) => `${row}\n`).join(""));
  }
}
