// A plain commander program, which knows nothing of bosun.
import { Argument, Command, Option } from "commander";

interface Order {
  readonly size: string;
  readonly toppings: readonly string[];
  readonly crust: string;
}

// Kept in memory, so it lasts as long as the shell or the daemon does.
const orders = new Map<number, Order>();
let lastNumber = 0;

export function buildProgram(): Command {
  const program = new Command("pizzeria").description("Take pizza orders").version("1.0.0");

  program
    .command("order")
    .description("Order a pizza")
    .addArgument(new Argument("<size>", "How large").choices(["small", "medium", "large"]))
    .option("-t, --toppings <names...>", "What goes on it", [])
    .addOption(new Option("-c, --crust <kind>", "The base").choices(["thin", "deep"]).default("thin"))
    .action((size: string, options: Omit<Order, "size">) => {
      orders.set(++lastNumber, { size, ...options });
      console.log(`Order ${lastNumber}: ${describe({ size, ...options })}`);
    });

  program
    .command("list")
    .description("List the open orders")
    .action(() => {
      if (!orders.size) console.log("No open orders");
      for (const [number, order] of orders) console.log(`${number}  ${describe(order)}`);
    });

  program
    .command("serve")
    .description("Hand an order over")
    .argument("<number>", "The order's number")
    .action((number: string) => {
      if (!orders.delete(Number(number))) {
        console.error(`There is no order ${number}`);
        process.exit(1);
      }
      console.log(`Served order ${number}`);
    });

  return program;
}

function describe({ size, crust, toppings }: Order): string {
  return `${size}, ${crust} crust, ${toppings.join(" and ") || "plain"}`;
}
