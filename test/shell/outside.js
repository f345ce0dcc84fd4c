console.log(`outside got ${process.argv.slice(2)}`);
