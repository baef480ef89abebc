// SPDX-License-Identifier: GPL-2.0
/* An I2C bus at 100 kHz, with one chip on it. */

#include <linux/delay.h>
#include <linux/i2c.h>

#include "models.h"

/* Nine bits */
#define BYTE_US 90

static int (*chip_transfer)(struct i2c_msg *messages, int count);

static int timed_transfer(struct i2c_adapter *bus, struct i2c_msg *messages, int count)
{
	unsigned int bytes = count;

	for (int i = 0; i < count; i++)
		bytes += messages[i].len;
	fsleep(BYTE_US * bytes);
	return chip_transfer(messages, count);
}

static u32 functionality(struct i2c_adapter *bus)
{
	return I2C_FUNC_I2C;
}

static void detach(void *client)
{
	i2c_unregister_device(client);
}

int i2c_bus_add(struct device *display, int (*transfer)(struct i2c_msg *messages, int count),
		const struct i2c_board_info *info)
{
	static const struct i2c_algorithm algorithm = {
		.xfer = timed_transfer,
		.functionality = functionality,
	};
	static struct i2c_adapter bus = { .name = KBUILD_MODNAME, .algo = &algorithm };
	struct i2c_client *client;
	int error;

	chip_transfer = transfer;
	bus.dev.parent = display;
	error = devm_i2c_add_adapter(display, &bus);
	if (error)
		return error;
	client = i2c_new_client_device(&bus, info);
	return PTR_ERR_OR_ZERO(client) ?: devm_add_action_or_reset(display, detach, client);
}
