"""Drives mytool as netmiko drives a router, and prints what came back."""
import json
import sys

from netmiko import ConnectHandler

driver, port, password, interface = sys.argv[1:]
router = ConnectHandler(
    device_type=driver, host="127.0.0.1", port=int(port), username="ops", password=password, secret=password
)
seen = {"prompt": router.find_prompt(), "routes": router.send_command("route show")}
router.enable()
seen["enabled"] = router.find_prompt()
seen["configured"] = router.send_config_set(
    ["interface " + interface, "address 192.0.2.1/24", "description uplink by " + driver]
)
seen["interfaces"] = router.send_command("configure terminal show | include " + interface)
router.exit_enable_mode()
seen["disabled"] = router.find_prompt()
# As it disconnects, netmiko waits a long time for a prompt that ends in "#".
router.enable()
router.disconnect()
print(json.dumps(seen))
