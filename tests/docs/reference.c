/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prints docs/elements.md. It reads classes and never makes an element, so
 * nothing on the page depends on the machine's devices. */
#include <gst/gst.h>
#include <stdio.h>

/* A longer list of an enumeration's values goes without descriptions. */
#define MAX_DESCRIBED_VALUES 16

static int
compare_features (gconstpointer a, gconstpointer b)
{
  return strcmp (GST_OBJECT_NAME (a), GST_OBJECT_NAME (b));
}

static int
compare_properties (const void *a, const void *b)
{
  return strcmp (
      (*(GParamSpec *const *) a)->name, (*(GParamSpec *const *) b)->name);
}

static void
print_cell (const char *text)
{
  g_autoptr (GString) cell = g_string_new (text);

  g_string_replace (cell, "|", "\\|", 0);
  g_string_replace (cell, "<", "\\<", 0);
  printf (" %s |", cell->str);
}

static void
print_pad (const GstPadTemplate *pad)
{
  g_autoptr (GHashTable) seen =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  printf ("| `%s` | %s |", pad->name_template,
      pad->direction == GST_PAD_SRC ? "out" : "in");
  if (gst_caps_is_any (pad->caps))
    printf (" any");
  for (guint i = 0; i < gst_caps_get_size (pad->caps); i++) {
    const GstCapsFeatures *features = gst_caps_get_features (pad->caps, i);
    const char *type =
        gst_structure_get_name (gst_caps_get_structure (pad->caps, i));
    g_autofree char *suffix = gst_caps_features_to_string (features);
    char *name = g_str_equal (suffix, GST_CAPS_FEATURE_MEMORY_SYSTEM_MEMORY)
        ? g_strdup (type)
        : g_strdup_printf ("%s(%s)", type, suffix);

    /* These depend on the version of GStreamer. */
    if (g_hash_table_add (seen, name) &&
        !gst_caps_features_contains (features, "memory:DMABuf"))
      printf ("%s `%s`", i > 0 ? "," : "", name);
  }
  printf (" |\n");
}

static char *
describe_default (GParamSpec *property)
{
  const GValue *value = g_param_spec_get_default_value (property);
  g_autofree char *text = NULL;

  if (!(property->flags & G_PARAM_WRITABLE))
    return g_strdup ("read-only");
  if (g_value_fits_pointer (value) && g_value_peek_pointer (value) == NULL)
    return g_strdup ("unset");
  if (G_VALUE_HOLDS_FLAGS (value)) {
    const GFlagsClass *flags = G_PARAM_SPEC_FLAGS (property)->flags_class;

    for (const GFlagsValue *v = flags->values; v->value_nick != NULL; v++) {
      if (v->value == g_value_get_flags (value))
        return g_strdup_printf ("`%s`", v->value_nick);
    }
  }
  text = gst_value_serialize (value);
  return g_strdup_printf ("`%s`", text);
}

/* Adds the type of an enumeration or of flags to @choices. */
static void
print_property (GParamSpec *property, GPtrArray *choices)
{
  const GType type = property->value_type;
  g_autofree char *fallback = describe_default (property);
  g_autofree char *anchor = g_ascii_strdown (g_type_name (type), -1);

  printf ("| `%s` |", property->name);
  if (G_TYPE_IS_ENUM (type) || G_TYPE_IS_FLAGS (type)) {
    printf (" [%s](#%s) |", g_type_name (type), anchor);
    if (!g_ptr_array_find (choices, g_type_class_peek (type), NULL))
      g_ptr_array_add (choices, g_type_class_peek (type));
  } else {
    print_cell (type == G_TYPE_STRING ? "string" : g_type_name (type));
  }
  print_cell (fallback);
  print_cell (g_param_spec_get_blurb (property));
  printf ("\n");
}

static void
print_properties (GObjectClass *klass, GPtrArray *choices)
{
  const char *heading =
      "\n| Property | Type | Default | Meaning |\n|-|-|-|-|\n";
  guint n;
  g_autofree GParamSpec **properties =
      g_object_class_list_properties (klass, &n);

  qsort (properties, n, sizeof *properties, compare_properties);
  for (guint i = 0; i < n; i++) {
    if (g_str_has_prefix (g_type_name (properties[i]->owner_type), "GstStd")) {
      printf ("%s", heading);
      heading = "";
      print_property (properties[i], choices);
    }
  }
}

static void
print_element (GstElementFactory *factory, GPtrArray *choices)
{
  GstElementClass *klass =
      g_type_class_ref (gst_element_factory_get_element_type (factory));
  GType base = G_TYPE_FROM_CLASS (klass);

  while (g_str_has_prefix (g_type_name (base), "GstStd"))
    base = g_type_parent (base);
  printf (
      "%s. Base class: `%s`.\n\n| Pad | Direction | Media types |\n|-|-|-|\n",
      gst_element_class_get_metadata (klass, GST_ELEMENT_METADATA_DESCRIPTION),
      g_type_name (base));
  for (GList *l = gst_element_class_get_pad_template_list (klass); l != NULL;
       l = l->next)
    print_pad (l->data);
  print_properties (G_OBJECT_CLASS (klass), choices);
}

static void
print_value (const char *nick, const char *meaning, guint index, guint count)
{
  if (count > MAX_DESCRIBED_VALUES) {
    printf ("`%s`%s", nick, index + 1 < count ? ", " : "\n");
    return;
  }
  printf ("%s| `%s` |", index == 0 ? "| Value | Meaning |\n|-|-|\n" : "", nick);
  print_cell (meaning);
  printf ("\n");
}

static void
print_choices (gpointer klass, gpointer unused)
{
  printf ("\n### %s\n\n", G_OBJECT_CLASS_NAME (klass));
  if (G_IS_ENUM_CLASS (klass)) {
    const GEnumClass *e = klass;

    for (guint i = 0; i < e->n_values; i++)
      print_value (
          e->values[i].value_nick, e->values[i].value_name, i, e->n_values);
  } else {
    const GFlagsClass *f = klass;

    printf ("Flags: join them with `+`.\n\n");
    for (guint i = 0; i < f->n_values; i++)
      print_value (
          f->values[i].value_nick, f->values[i].value_name, i, f->n_values);
  }
}

int
main (void)
{
  g_autoptr (GstPlugin) plugin = NULL;
  g_autoptr (GPtrArray) choices = g_ptr_array_new ();
  GList *features;

  gst_init (NULL, NULL);
  plugin = gst_plugin_load_by_name ("v4l2std");
  if (plugin == NULL) {
    g_printerr ("The plugin is not on GST_PLUGIN_PATH\n");
    return 1;
  }
  features = g_list_sort (
      gst_registry_get_feature_list_by_plugin (gst_registry_get (), "v4l2std"),
      compare_features);

  printf (
      "# Elements\n\n"
      "`./run reference` writes this page from the plugin. For the caps in "
      "full and\nthe base classes' properties, use `gst-inspect-1.0 "
      "ELEMENT`. From GStreamer 1.24 on,\n`stdsrc` and `videosink` also have "
      "[DMA_DRM caps](zero-copy.md#dma_drm-caps).\n");
  for (GList *l = features; l != NULL; l = l->next) {
    printf ("\n## %s\n\n", GST_OBJECT_NAME (l->data));
    if (GST_IS_ELEMENT_FACTORY (l->data))
      print_element (l->data, choices);
    else
      printf ("%s.\n",
          gst_device_provider_factory_get_metadata (
              l->data, GST_ELEMENT_METADATA_DESCRIPTION));
  }
  printf ("\n## Values\n");
  g_ptr_array_foreach (choices, print_choices, NULL);
  gst_plugin_feature_list_free (features);
  return 0;
}
