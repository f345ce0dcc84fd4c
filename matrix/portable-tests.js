// Vitest's settings for the tests that run on Windows, Wine and macOS: `vitest run --config matrix/portable-tests.js`.
// The others use sh, signals or Redis, expect forward slashes in messages, or take too long under Wine.
import base from "../vitest.config.js";

const FILES = [
  "compat/{base,commander,minimist,snapdragon-node,subcommand,to-program}",
  "console/channels/{ssh,telnet,telnet-codec}",
  "console/daemon/{access,audit,calls,limits,operators,secrets,throttle}",
  "console/lifecycle/users",
  "console/shell/{filters,grammar,plugins,records}",
  "console/web/{commands,logins,mounted,routes,run,save,site,terminal}",
  "core/{help,parse,plugin,testing,tree}/*",
  "core/run/{circular,cleanup,context,failures,folder,json,odd-errors,on-error,plugin-sharing,plugins}",
  "core/run/{questions,results,scopes,second-copy,streams,tables}",
  "plugins/config/{lists,meaning}",
  "plugins/diagnostics/admin",
  "plugins/{formats,manual,task-commands}/*",
  "plugins/mcp/{core,questions,results,values}",
  "plugins/settings/{commit,configure,file,load,short}",
  "project/launch/{discovery,extends,formats,pasted}",
  "project/tasks/{data,globs}",
  "support/{line,text}/*",
  "support/process/windows",
  "support/terminal/{answers,questions}",
];

/** Parts of the names of tests in those files that cannot run under Wine. */
const LEFT_OUT = [
  // Wine cannot make links.
  "a link to the file stays a link",
  "even through a link",
  // Windows cannot remove a folder while a file in it is open.
  "a removal of its folder",
  // It has no file with a "|" in its name, and there a backslash in a glob parts folders.
  'matches ["a|b"]',
  "(auth\\\\)",
  // These read files of the repository that are not copied for Wine.
  "ssh2 still has the two private fields",
  "a remote operator gets no file names",
];

export default {
  ...base,
  test: {
    ...base.test,
    include: FILES.map((files) => `test/${files}.test.js`),
    testNamePattern: `^(?!.*(${LEFT_OUT.map((part) => part.replace(/[^\w ]/g, "\\$&")).join("|")}))`,
    // A process is dear on Windows, so each serves many files.
    isolate: false,
    maxWorkers: 2,
    testTimeout: 180_000,
  },
};
