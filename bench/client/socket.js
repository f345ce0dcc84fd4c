// The least that any client can be: it connects, and prints the greeting.
const socket = process.getBuiltinModule("node:net").connect(process.argv[2]);
socket.once("data", (bytes) => {
  console.log(String(bytes));
  socket.destroy();
});
