console.log(String(performance.now()));
