/* SPDX-License-Identifier: GPL-2.0 */
/* Comes before the source of a platform driver, and passes its probe and its callbacks through spy.c. */

#ifndef CEC_SPY_H
#define CEC_SPY_H

#include <linux/platform_device.h>
#include <media/cec-notifier.h>
#include <media/cec-pin.h>
#include <media/cec.h>

void spy_on_driver(struct platform_driver *driver);
const struct cec_pin_ops *spy_on_pin(const struct cec_pin_ops *ops);
int spy_register_adapter(struct cec_adapter *adap, struct device *parent);
void spy_unregister_adapter(struct cec_adapter *adap);

/* For board.h */
void __iomem *spy_map_registers(struct device *dev);
struct device *spy_display(void);

#ifndef SPY_ITSELF
static inline int spy_register_driver(struct platform_driver *driver)
{
	spy_on_driver(driver);
	return platform_driver_register(driver);
}

#undef platform_driver_register
#define platform_driver_register spy_register_driver
#define cec_pin_allocate_adapter(ops, ...) cec_pin_allocate_adapter(spy_on_pin(ops), __VA_ARGS__)
#define cec_register_adapter spy_register_adapter
#define cec_unregister_adapter spy_unregister_adapter
#endif

#endif
