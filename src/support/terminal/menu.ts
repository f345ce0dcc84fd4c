import { cut } from "../text/width.js";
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
  while (!chosen) {
    menu.erase();
    menu.redraw();
    await terminal.wire.drained();
    const key = await terminal.key(signal);
    if (!key || key.name === "ctrl-c" || key.name === "ctrl-d") break;
    if (key.name === "enter") chosen = menu.chosen();
    else for (const name of key.text ?? [key.name]) menu.press(name);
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
    this.shownRows = 0;
    return true;
  }

  redraw(): void {
    const { message, items, many } = this.spec;
    const room = Math.max(1, Math.min(MOST_ROWS, (this.terminal.rows || 24) - 2));
    const first = Math.max(0, Math.min(this.at - (room >> 1), items.length - room));
    const rows = items.slice(first, first + room).map((item, index) => {
      const box = !many ? "" : this.ticked.has(item) ? "[x] " : "[ ] ";
      return `${first + index === this.at ? ">" : " "} ${box}${item.label}`;
    });
    const count = items.length > room ? `${this.at + 1}/${items.length}; ` : "";
    const heading = `${message} (${count}arrows move, ${many ? "space ticks, " : ""}Enter accepts)`;
    this.shownRows = rows.length + 1;
    this.terminal.draw([heading, ...rows].map((row) => `${cut(row, this.terminal.columns - 1)[0]}\n`).join(""));
  }
}
