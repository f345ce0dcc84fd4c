if (process.argv[2] === "die") process.kill(process.pid, "SIGKILL");
console.log(`outside got ${process.argv.slice(2)}`);
