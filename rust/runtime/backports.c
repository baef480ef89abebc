// SPDX-License-Identifier: GPL-2.0
/* The functions that Linux 6.18's crate calls, and other kernels lack or have in another form. */

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
void cec_helper_hrtimer_setup(struct hrtimer *timer, enum hrtimer_restart (*run)(struct hrtimer *),
			      clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = run;
}
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 16, 0)
void cec_helper_timer_init_key(struct timer_list *timer, void (*run)(struct timer_list *),
			       unsigned int flags, const char *name, struct lock_class_key *key)
{
	init_timer_key(timer, run, flags, name, key);
}
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 14, 0)
bool cec_helper_fwnode_property_read_bool(const struct fwnode_handle *node, const char *name)
{
	return fwnode_property_present(node, name);
}

struct action {
	void (*run)(void *data);
	void *data;
};

static void run_action(struct device *device, void *resource)
{
	struct action *action = resource;

	action->run(action->data);
}

static int is_action(struct device *device, void *resource, void *wanted)
{
	return !memcmp(resource, wanted, sizeof(struct action));
}

int cec_add_action(struct device *device, void (*run)(void *), void *data, bool reset)
{
	struct action *action = devres_alloc(run_action, sizeof(*action), GFP_KERNEL);

	if (!action) {
		if (reset)
			run(data);
		return -ENOMEM;
	}
	*action = (struct action){ run, data };
	devres_add(device, action);
	return 0;
}

/* A faux device is a platform device here, bound to a driver of its own that does nothing. */
struct faux {
	struct platform_driver driver;
	struct platform_device device;
};

static void free_faux(struct device *device)
{
	struct faux *faux = container_of(device, struct faux, device.dev);

	kfree(faux->driver.driver.name);
	kfree(faux);
}

void cec_helper_faux_device_destroy(struct faux_device *device)
{
	struct faux *faux = container_of(&device->dev, struct faux, device.dev);

	platform_device_del(&faux->device);
	platform_driver_unregister(&faux->driver);
	platform_device_put(&faux->device);
}

struct faux_device *cec_helper_faux_device_create(const char *name, struct device *parent,
						  const void *operations)
{
	struct faux *faux = kzalloc(sizeof(*faux), GFP_KERNEL);

	if (!faux)
		return NULL;
	name = kstrdup(name, GFP_KERNEL);
	faux->driver.driver = (struct device_driver){
		.name = name,
		.probe_type = PROBE_FORCE_SYNCHRONOUS,
		.suppress_bind_attrs = true,
	};
	if (!name || platform_driver_register(&faux->driver)) {
		free_faux(&faux->device.dev);
		return NULL;
	}
	faux->device.name = name;
	faux->device.id = PLATFORM_DEVID_NONE;
	faux->device.dev.parent = parent;
	faux->device.dev.release = free_faux;
	if (!platform_device_register(&faux->device)) {
		/* Its owner counts on its being bound. */
		if (faux->device.dev.driver)
			return container_of(&faux->device.dev, struct faux_device, dev);
		platform_device_del(&faux->device);
	}
	platform_driver_unregister(&faux->driver);
	platform_device_put(&faux->device);
	return NULL;
}
#endif

int cec_helper_devm_remove_action_nowarn(struct device *device, void (*run)(void *), void *data)
{
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 14, 0)
	return devres_destroy(device, run_action, is_action, &(struct action){ run, data });
#else
	return devm_remove_action_nowarn(device, run, data);
#endif
}

/* Where C inlines these, as on ARM, only a kernel with Rust exports them. */
unsigned long cec_helper__copy_from_user(void *to, const void __user *from, unsigned long size)
{
	return copy_from_user(to, from, size);
}

unsigned long cec_helper__copy_to_user(void __user *to, const void *from, unsigned long size)
{
	return copy_to_user(to, from, size);
}

/* Later kernels have a third parameter, which only their macro supplies. Nothing may follow this. */
#undef THIS_MODULE
#define THIS_MODULE owner
int cec_helper___platform_driver_register(struct platform_driver *driver, struct module *owner)
{
	return platform_driver_register(driver);
}
