import "reflect-metadata";
import { Controller, Get, Module } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { ExpressAdapter } from "@nestjs/platform-express";
import { askWarehouse, buildReport, rememberVisit, scoreProducts } from "./faults.js";

@Controller("shop")
class ShopController {
  @Get("search")
  search(): number {
    return scoreProducts();
  }

  @Get("visit")
  visit(): number {
    return rememberVisit();
  }

  @Get("report")
  report(): number {
    return buildReport();
  }

  @Get("stock/:product")
  stock(): Promise<string> {
    return askWarehouse();
  }

  @Get("pages/:page")
  page(): string {
    return "welcome";
  }
}

@Module({ controllers: [ShopController] })
class ShopModule {}

const app = await NestFactory.create(ShopModule, new ExpressAdapter(), { logger: false });
await app.listen(0, "127.0.0.1");
console.log(new URL(await app.getUrl()).port);
