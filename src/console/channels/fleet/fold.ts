import { StringDecoder } from "node:string_decoder";
import type { Member } from "./presence.js";

/** More names than this make a heading that nobody reads. */
const MOST_NAMED = 8;
/** Text with no line break in it is cut at this length. */
const LONGEST_LINE = 1024 * 1024;

interface Held {
  readonly decoder: StringDecoder;
  text: string;
}

/** What the members have written to one of their outputs, and has not been shown yet. */
export class Folder {
  /** How many characters are held. */
  size = 0;
  private readonly held = new Map<Member, Held>();

  constructor(private readonly members: readonly Member[]) {}

  add(member: Member, data: Buffer | string): void {
    const held = this.held.get(member) ?? { decoder: new StringDecoder(), text: "" };
    this.held.set(member, held);
    this.append(held, typeof data === "string" ? data : held.decoder.write(data));
    if (held.text.length > LONGEST_LINE && !held.text.includes("\n", held.text.length - LONGEST_LINE))
      this.endLine(member);
  }

  endLine(member: Member): void {
    const held = this.held.get(member);
    if (held?.text && !held.text.endsWith("\n")) this.append(held, "\n");
  }

  /** One member's whole lines, each after its name. */
  takeOwn(member: Member): string {
    return labelled(`${member.title}: `, this.takeLines(member));
  }

  /** Everyone's whole lines. A text that several have is given once, under their names. */
  takeAll(): string[] {
    const byText = new Map<string, Member[]>();
    for (const member of this.size ? this.members : []) {
      const text = this.takeLines(member);
      if (text) byText.get(text)?.push(member) ?? byText.set(text, [member]);
    }
    return [...byText].map(([text, authors]) => {
      const isOneLine = text.indexOf("\n") === text.length - 1;
      const names = this.namesOf(authors);
      return isOneLine || authors.length === 1 ? labelled(`${names}: `, text) : `${names}:\n${labelled("  ", text)}`;
    });
  }

  private append(held: Held, text: string): void {
    held.text += text;
    this.size += text.length;
  }

  private takeLines(member: Member): string {
    const held = this.held.get(member);
    if (!held) return "";
    const lines = held.text.slice(0, held.text.lastIndexOf("\n") + 1);
    held.text = held.text.slice(lines.length);
    this.size -= lines.length;
    return lines;
  }

  /** Only the majority goes unnamed, since the reader is looking for those that differ. */
  private namesOf(authors: readonly Member[]): string {
    const [count, all] = [authors.length, this.members.length];
    if (count <= MOST_NAMED || count <= all / 2) return authors.map(({ title }) => title).join(", ");
    return count === all ? `all ${all} members` : `${count} of ${all} members`;
  }
}

function labelled(label: string, lines: string): string {
  return lines && `${label}${lines.slice(0, -1).split("\n").join(`\n${label}`)}\n`;
}
