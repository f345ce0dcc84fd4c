// RFC 854 (commands), 857 (echo), 858 (go-ahead), 860 (timing mark), 1073 (window size) and 1143 (negotiation).
const [SE, DM, BRK, IP, AYT, EC, EL, SB, WILL, WONT, DO, DONT, IAC] = [
  240, 242, 243, 244, 246, 247, 248, 250, 251, 252, 253, 254, 255,
];
const [ECHO, SGA, TIMING_MARK, NAWS] = [1, 3, 6, 31];

/** The commands that stand for a key. */
const KEYS: Readonly<Record<number, number>> = { [IP]: 0x03, [BRK]: 0x03, [EC]: 0x7f, [EL]: 0x15 };

export interface TelnetEvents {
  data(bytes: Uint8Array): void;
  /** Bytes for the client. */
  reply(bytes: Uint8Array): void;
  /** Whether the client wants this end to echo. It is never called for a client that does not speak telnet. */
  echo(wanted: boolean): void;
  resize(columns: number, rows: number): void;
  areYouThere(): void;
  /** A subnegotiation has passed its limit. Nothing more is decoded. */
  overflow(): void;
}

type Stance = "asked" | "on" | "off";

/**
 * The server's half of telnet, as a state machine over single bytes, so that packets may split anywhere. Output needs
 * no encoding: it is UTF-8, in which the byte 255 never occurs.
 */
export class TelnetCodec {
  static readonly OPENING = Uint8Array.of(IAC, WILL, ECHO, IAC, WILL, SGA, IAC, DO, NAWS);

  private state: "data" | "command" | "option" | "sub" | "sub-command" | "failed" = "data";
  private verb = 0;
  private sub: number[] = [];
  private readonly ours: Record<number, Stance> = { [ECHO]: "asked", [SGA]: "asked" };
  private readonly theirs: Record<number, Stance> = { [NAWS]: "asked", [SGA]: "off" };

  constructor(
    private readonly events: TelnetEvents,
    private readonly subnegotiationLimit: number,
  ) {}

  push(bytes: Uint8Array): void {
    if (this.state === "data" && !bytes.includes(IAC) && !bytes.includes(DM)) return void this.events.data(bytes);
    const data: number[] = [];
    const replies: number[] = [];
    for (const byte of bytes) this.step(byte, data, replies);
    if (replies.length) this.events.reply(Uint8Array.from(replies));
    if (data.length) this.events.data(Uint8Array.from(data));
  }

  private step(byte: number, data: number[], replies: number[]): void {
    const { state } = this;
    if (state === "data") {
      if (byte === IAC) this.state = "command";
      // The IAC of a data mark is urgent data, which the kernel takes out. No assigned character starts with this byte.
      else if (byte !== DM) data.push(byte);
    } else if (state === "command") {
      this.verb = byte;
      this.state = byte === SB ? "sub" : byte >= WILL && byte <= DONT ? "option" : "data";
      const key = byte === IAC ? IAC : KEYS[byte];
      if (key) data.push(key);
      if (byte === AYT) this.events.areYouThere();
    } else if (state === "option") {
      this.state = "data";
      replies.push(...this.negotiate(this.verb, byte));
    } else if (state !== "failed") this.subnegotiate(byte);
  }

  private negotiate(verb: number, option: number): number[] {
    const isOurs = verb === DO || verb === DONT;
    const wanted = verb === DO || verb === WILL;
    const [yes, no] = isOurs ? [WILL, WONT] : [DO, DONT];
    // A mark is no lasting state. After Ctrl-C a client discards all output until it has this answer.
    if (verb === DO && option === TIMING_MARK) return [IAC, WILL, TIMING_MARK];

    const stances = isOurs ? this.ours : this.theirs;
    const before = stances[option];
    if (before === undefined) return wanted ? [IAC, no, option] : [];
    stances[option] = wanted ? "on" : "off";
    if (before === stances[option]) return [];
    if (isOurs && option === ECHO) this.events.echo(wanted);
    return before === "asked" ? [] : [IAC, wanted ? yes : no, option];
  }

  private subnegotiate(byte: number): void {
    const { sub } = this;
    const isWindowSize = sub[0] === NAWS;
    const afterIac = this.state === "sub-command";
    this.state = "sub";
    // BusyBox does not double 255 in a window size, so its last byte and the closing IAC can look like a doubled one.
    if (byte === SE && (afterIac || (isWindowSize && sub.length === 5 && sub[4] === IAC))) {
      const [, wide = 0, columns = 0, high = 0, rows = 0] = sub;
      if (isWindowSize && sub.length === 5) this.events.resize(wide * 256 + columns, high * 256 + rows);
      this.sub = [];
      this.state = "data";
    } else if (afterIac && byte !== IAC) sub.push(IAC, byte);
    else if (afterIac || byte !== IAC) sub.push(byte);
    else this.state = "sub-command";

    if (sub.length <= this.subnegotiationLimit) return;
    this.state = "failed";
    this.events.overflow();
  }
}
