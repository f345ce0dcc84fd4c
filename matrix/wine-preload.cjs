// Wine 8 refuses the timing of TCP keep-alives, which would fail the connection of every `fetch`.
require("node:net").Socket.prototype.setKeepAlive = function () {
  return this;
};
