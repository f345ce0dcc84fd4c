"""Changes the shop's settings as netmiko changes those of a VyOS router, and prints what came back."""
import json
import sys

from netmiko import ConnectHandler

router = ConnectHandler(device_type="vyos", host="127.0.0.1", port=int(sys.argv[1]), username="ops", password="sesame")
router.send_config_set(["set pool size 50", "set upstream eu weight 5"])
seen = {"committed": router.commit(comment="by netmiko")}
router.send_config_set(["set pool size 500"])
try:
    router.commit()
except ValueError as error:
    seen["refused"] = str(error)
router.exit_config_mode()
seen["prompt"] = router.find_prompt()
seen["history"] = router.send_command("settings history")
router.remote_conn_pre.close()
print(json.dumps(seen))
