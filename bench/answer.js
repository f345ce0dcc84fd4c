// What each peer's handler prints. No peer lays out a table, so this is the least code that does.
// It is pasted into their scripts, since one more file to load would be a cost that bosun's script does not have.
export function answer(network, { gateway, metric, list }) {
  if (!list) return console.log(`Added ${network}`);
  const rows = [
    ["NETWORK", "GATEWAY", "METRIC"],
    [network, gateway, metric],
    ["0.0.0.0", gateway, 1],
  ];
  console.log(
    rows
      .map((row) =>
        row
          .map((cell) => String(cell).padEnd(10))
          .join("")
          .trimEnd(),
      )
      .join("\n"),
  );
}
