import { shorten } from "../text/shorten.js";
import { wrap } from "../text/wrap.js";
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

/** Lets the operator choose with the arrow keys, or by first letter. Undefined if they cancel. */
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
    if (key.name === "enter") chosen = menu.chosen();
    // The menu is drawn again when the process goes on.
    else if (key.name === "ctrl-z" && terminal.device) terminal.device.suspend();
    else {
      for (const name of key.text ?? [key.name]) menu.press(name);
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

  constructor(
    private readonly terminal: Terminal,
    private readonly spec: MenuSpec,
  ) {
    this.ticked = new Set(spec.items.filter(({ value }) => spec.presets.includes(value)));
    this.at = spec.many
      ? 0
      : Math.max(
          0,
          spec.items.findIndex((item) => this.ticked.has(item)),
        );
  }

  chosen(): Item[] {
    return this.spec.items.filter((item, index) => (this.spec.many ? this.ticked.has(item) : index === this.at));
  }

  press(key: string): void {
    const { items } = this.spec;
    const item = items[this.at] as Item;
    if (key === "up" || key === "ctrl-p") this.at = (this.at + items.length - 1) % items.length;
    else if (key === "down" || key === "ctrl-n" || key === "tab") this.at = (this.at + 1) % items.length;
    else if (key === " ") {
      if (!this.ticked.delete(item)) this.ticked.add(item);
    } else if ([...key].length === 1) {
      const matches = items.flatMap(({ label }, index) =>
        label.toLowerCase().startsWith(key.toLowerCase()) ? index : [],
      );
      this.at = matches.find((index) => index > this.at) ?? matches[0] ?? this.at;
    }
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
    const { message, items, many } = this.spec;
    // A row that wrapped, or scrolled off the top, could not be erased.
    const width = this.terminal.columns - 1;
    const height = (this.terminal.rows || 24) - 1;
    const headingWith = (count: string): string[] => {
      const text = `${message} (${count}arrows move, ${many ? "space ticks, " : ""}Enter accepts)`;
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
    this.shownRows = heading.length + rows.length;
    this.terminal.draw([...heading, ...rows].map((row) => `${row}\n`).join(""));
  }
}
