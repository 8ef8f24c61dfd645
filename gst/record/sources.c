/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/sources.h"

/* Time enough to notice a loose plug. Repeats fill the disk meanwhile. */
#define RECONNECT_TIMEOUT ((gint64) (60 * GST_SECOND))

static gboolean
refuse (GError **error, const char *option, const char *value, const char *hint)
{
  g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
      "--%s does not take \"%s\". It takes %s.", option, value, hint);
  return FALSE;
}

/* Sets the enum property that has the name of the option, in any letter case.
 */
static gboolean
set_choice (
    GstElement *element, const char *name, const char *value, GError **error)
{
  const GEnumClass *choices = G_PARAM_SPEC_ENUM (
      g_object_class_find_property (G_OBJECT_GET_CLASS (element), name))
                                  ->enum_class;
  g_autoptr (GString) known = g_string_new (NULL);

  if (!value)
    return TRUE;
  for (guint i = 0; i < choices->n_values; i++) {
    const GEnumValue *choice = &choices->values[i];

    if (g_ascii_strcasecmp (choice->value_nick, value) == 0) {
      g_object_set (element, name, choice->value, NULL);
      return TRUE;
    }
    g_string_append_printf (known, "%s%s", i ? ", " : "", choice->value_nick);
  }
  return refuse (error, name, value, known->str);
}

static gboolean
set_controls (GstElement *video, const char *list, GError **error)
{
  g_autofree char *text = g_strconcat ("controls,", list, NULL);
  g_autoptr (GstStructure) controls = NULL;
  char *end;

  if (!list)
    return TRUE;
  if (!g_str_is_ascii (text) ||
      !(controls = gst_structure_from_string (text, &end)) || *end)
    return refuse (error, "controls", list, "a list like brightness=128,hue=0");
  g_object_set (video, "extra-controls", controls, NULL);
  return TRUE;
}

GstElement *
record_sources_new_video (
    const RecordOptions *options, const RecordCard *card, GError **error)
{
  g_autoptr (GstElement) video =
      gst_object_ref_sink (gst_element_factory_make ("stdsrc", "video"));
  const char *norm = options->norm ?: card->assumed_norm;

  g_object_set (video, "device", card->path, "input", options->input,
      "wait-for-signal", !options->no_wait, "check-field-order", TRUE,
      "reconnect-timeout", RECONNECT_TIMEOUT, NULL);
  if (!set_choice (video, "fill", "repeat", error) ||
      !set_choice (video, "renegotiate", "always", error) ||
      !set_choice (video, "norm", norm, error) ||
      !set_choice (video, "field-order", options->field_order, error) ||
      !set_controls (video, options->controls, error))
    return NULL;
  return g_steal_pointer (&video);
}

GstElement *
record_sources_new_vbi (const RecordCard *card)
{
  return gst_object_ref_sink (gst_element_factory_make_full ("vbisrc", "device",
      card->vbi, "reconnect-timeout", RECONNECT_TIMEOUT, NULL));
}

GstElement *
record_sources_new_sound (const RecordOptions *options, const RecordCard *card)
{
  return gst_object_ref_sink (gst_element_factory_make_full ("stdaudiosrc",
      "video-device", card->path, "device", options->sound, NULL));
}

gboolean
record_sources_describe_video (GstElement *video, RecordSource *source)
{
  g_autofree char *inputs = NULL;
  g_autoptr (GstStructure) input = NULL;
  gint brightness, contrast, saturation, hue;

  g_object_get (video, "inputs", &inputs, "brightness", &brightness, "contrast",
      &contrast, "saturation", &saturation, "hue", &hue, NULL);
  source->controls =
      g_strdup_printf ("brightness %d, contrast %d, saturation %d, hue %d",
          brightness, contrast, saturation, hue);
  input = record_cards_find_selected_input (inputs);
  source->input =
      g_strdup (input ? gst_structure_get_string (input, "name") : "unnamed");
  return input &&
      g_strcmp0 (gst_structure_get_string (input, "signal"), "analog") == 0;
}
