// `ssh host command` on a connection that is open already, beside OpenSSH's own server running `true`.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { startServer } from "./daemon/start.js";
import { interleave, printRatio, printSamples } from "./measure.js";

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 201);
const SSHD = "/usr/sbin/sshd";

export default async function ssh() {
  if (!existsSync(SSHD)) return console.log(`\nSSH: skipped, because ${SSHD} (openssh-server) is not installed`);
  const home = mkdtempSync(join(tmpdir(), "bosun-bench-"));
  const cleanups = [() => rmSync(home, { recursive: true })];
  try {
    for (const key of ["host", "user"])
      execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", key], { cwd: home });
    const ours = await startServer("ssh", join(home, "host"), readFileSync(join(home, "user.pub"), "utf8"));
    cleanups.push(ours.stop);
    const theirs = await startOpenSsh(home);
    cleanups.push(theirs.stop);
    const contestants = {
      bosun: timing(connect(home, "bench", ours.port, cleanups), "echo hello", "hello\n"),
      OpenSSH: timing(connect(home, userInfo().username, theirs.port, cleanups), "true", ""),
    };
    const samples = await interleave(contestants, ROUNDS);
    printSamples("SSH: one command on an open connection, the whole ssh process", samples, "ms");
    printRatio(samples, "bosun", "OpenSSH", { most: 1 });
  } finally {
    for (const cleanup of cleanups.reverse()) cleanup();
  }
}

/** It has no PAM, and an empty home, so that the user's shell has no start-up file of theirs to read. */
async function startOpenSsh(home) {
  const port = await freePort();
  const settings = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${home}/host`,
    `AuthorizedKeysFile ${home}/user.pub`,
    `SetEnv HOME=${home}`,
    ...["PidFile none", "StrictModes no", "UsePAM no", "PermitUserRC no", "AuthenticationMethods publickey"],
  ];
  writeFileSync(join(home, "sshd_config"), `${settings.join("\n")}\n`);
  // Under root it needs this empty folder, which its service would have made.
  if (process.getuid() === 0) mkdirSync("/run/sshd", { recursive: true, mode: 0o755 });
  const server = spawn(SSHD, ["-D", "-e", "-f", join(home, "sshd_config")], { stdio: ["ignore", "ignore", "pipe"] });
  const [said] = await once(server.stderr, "data");
  if (!String(said).includes("listening")) throw new Error(`sshd: ${said}`);
  return { port, stop: () => server.kill() };
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Opens a master connection, and gives the words with which ssh uses that one and no other. */
function connect(home, user, port, cleanups) {
  const words = ["-F", "none", "-S", join(home, String(port)), "-p", String(port), `${user}@127.0.0.1`];
  writeFileSync(join(home, "known_hosts"), `[127.0.0.1]:${port} ${readFileSync(join(home, "host.pub"), "utf8")}`);
  const settings = [
    `UserKnownHostsFile=${home}/known_hosts`,
    "IdentitiesOnly=yes",
    "IdentityAgent=none",
    "BatchMode=yes",
  ];
  const login = ["-i", join(home, "user"), ...settings.map((setting) => `-o${setting}`)];
  execFileSync("ssh", ["-M", "-N", "-f", ...login, ...words], { stdio: ["ignore", "ignore", "inherit"] });
  cleanups.push(() => spawnSync("ssh", ["-O", "exit", ...words]));
  return ["-oProxyCommand=false", ...words];
}

function timing(words, command, shows) {
  return () => {
    const start = performance.now();
    const { status, stdout, stderr } = spawnSync("ssh", [...words, command], { encoding: "utf8" });
    const elapsed = performance.now() - start;
    if (status !== 0 || stdout !== shows) throw new Error(`ssh ${command}: ${stdout}${stderr}`);
    return elapsed;
  };
}
