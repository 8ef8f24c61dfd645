/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/tuning.h"

#include "common/device/driver.h"
#include "common/device/norm.h"

static void
apply_field_order (const StdDriver *driver, StdStandard *standard)
{
  if (standard->kind != STD_SIGNAL_ANALOG ||
      driver->field_order == STD_DRIVER_ORDER_STANDARD)
    return;
  standard->bottom_first = driver->field_order == STD_DRIVER_ORDER_BOTTOM_FIRST;
  standard->fixed_order = TRUE;
}

gboolean
std_tuning_read (
    StdTuning *tuning, const StdNode *node, StdRole role, GError **error)
{
  g_auto (StdTuning) fresh = { 0 };

  if (!std_port_get (node, role, &fresh.port, error))
    return FALSE;
  fresh.offered = std_standard_list (node, &fresh.port);
  if (!std_standard_get (
          node, &fresh.port, fresh.offered, &fresh.standard, error))
    return FALSE;

  if (!std_role_is_output (role)) {
    const StdDriver *driver = node->driver;

    apply_field_order (driver, &fresh.standard);
    for (guint i = 0; i < fresh.offered->len; i++)
      apply_field_order (
          driver, &g_array_index (fresh.offered, StdStandard, i));
  }

  std_tuning_clear (tuning);
  *tuning = std_tuning_copy (&fresh);
  return TRUE;
}

void
std_tuning_state (StdTuning *tuning, const StdNode *node, v4l2_std_id id)
{
  if (tuning->port.kind != STD_SIGNAL_FREE)
    return;
  tuning->port.stated = id;
  std_standard_get (
      node, &tuning->port, tuning->offered, &tuning->standard, NULL);
  apply_field_order (node->driver, &tuning->standard);
}

void
std_tuning_clear (StdTuning *tuning)
{
  g_clear_pointer (&tuning->offered, g_array_unref);
  *tuning = (StdTuning){ 0 };
}

StdTuning
std_tuning_copy (const StdTuning *tuning)
{
  if (tuning->offered)
    g_array_ref (tuning->offered);
  return *tuning;
}

const StdStandard *
std_tuning_next_other (const StdTuning *tuning, guint *position)
{
  const StdStandard *offered = (const StdStandard *) tuning->offered->data;

  while (*position < tuning->offered->len) {
    const StdStandard *entry = &offered[(*position)++], *first = offered;

    while (first < entry && !std_standard_same_picture (first, entry))
      first++;
    if (first == entry && !std_standard_same_picture (entry, &tuning->standard))
      return entry;
  }
  return NULL;
}

gboolean
std_tuning_find (const StdTuning *tuning, const StdNode *node, v4l2_std_id id,
    const char *name, StdStandard *standard, GError **error)
{
  g_autofree char *offered = NULL;
  g_autofree char *shown = NULL;
  v4l2_std_id possible = 0;

  for (guint i = 0; i < tuning->offered->len; i++) {
    const StdStandard *entry = &g_array_index (tuning->offered, StdStandard, i);

    if (id == 0 && g_ascii_strcasecmp (entry->name, name) == 0) {
      *standard = *entry;
      return TRUE;
    }
    possible |= entry->id & id;
  }
  if (possible != 0 &&
      std_standard_from_id (standard, possible, tuning->offered))
    return TRUE;

  offered = std_standard_names (tuning->offered);
  shown = g_utf8_make_valid (id != 0 ? std_norm_name (id) : name, -1);
  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "\"%s\" of %s (%s) cannot carry %s. Its standards are: %s.",
      tuning->port.name, node->path, node->identity.card, shown, offered);
  return FALSE;
}
