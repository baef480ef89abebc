/* SPDX-License-Identifier: GPL-2.0 */
/* The C driver API, and what exports.c adds for the Rust code. */

#include <media/cec.h>
#include <media/cec-notifier.h>
#include <media/cec-pin.h>

/* The layout of struct drm_connector stays in C: its headers are vast. */
struct cec_drm_connector_info
cec_compat_identify(const struct drm_connector *connector);
