// A service that knows nothing of bosun. It gets its console from --import bosun/register.
process.on("disconnect", () => process.exit());
process.send("started");
