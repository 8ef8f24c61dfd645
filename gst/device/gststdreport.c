/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gststdreport.h"

static void
begin_line (GString *text, const char *kind, const char *name)
{
  g_string_append_printf (text, "%s%s, name=\"", text->len ? "\n" : "", kind);
  for (const char *c = name; *c; c++) {
    if (*c == '"' || *c == '\\')
      g_string_append_c (text, '\\');
    g_string_append_c (text, g_ascii_iscntrl (*c) ? ' ' : *c);
  }
  g_string_append_c (text, '"');
}

char *
gst_std_report_ports (const StdNode *node, StdRole role)
{
  static const char *const kinds[] = {
    [STD_SIGNAL_FREE] = "free",
    [STD_SIGNAL_ANALOG] = "analog",
    [STD_SIGNAL_DV] = "dv",
  };
  g_autoptr (GArray) ports = std_port_list (node, role);
  GString *text = g_string_new (NULL);
  StdPort selected = { .index = G_MAXUINT };

  std_port_get (node, role, &selected, NULL);
  for (guint i = 0; i < ports->len; i++) {
    const StdPort *port = &g_array_index (ports, StdPort, i);

    begin_line (
        text, std_role_is_output (role) ? "output" : "input", port->name);
    g_string_append_printf (text, ", index=%u, signal=%s, selected=%s", i,
        kinds[port->kind], i == selected.index ? "true" : "false");
  }
  return g_string_free (text, FALSE);
}

static void
pick_port (const StdNode *node, StdRole role, const char *name, StdPort *port)
{
  g_autoptr (GArray) ports = NULL;

  if (name && std_port_find (node, role, name, port, NULL))
    return;
  if (std_port_get (node, role, port, NULL) && port->kind != STD_SIGNAL_FREE)
    return;

  ports = std_port_list (node, role);
  for (guint i = 0; i < ports->len && port->kind == STD_SIGNAL_FREE; i++)
    *port = g_array_index (ports, StdPort, i);
}

char *
gst_std_report_standards (const StdNode *node, StdRole role, const char *name)
{
  g_autoptr (GArray) standards = NULL;
  GString *text = g_string_new (NULL);
  StdPort port = { 0 };

  pick_port (node, role, name, &port);
  standards = std_standard_list (node, &port);
  for (guint i = 0; i < standards->len; i++) {
    const StdStandard *standard = &g_array_index (standards, StdStandard, i);

    begin_line (text, "standard", standard->name);
    g_string_append_printf (text,
        ", id=(guint64)0x%" G_GINT64_MODIFIER "x, frame-period=%d/%d, lines=%u",
        (guint64) standard->id, standard->rate.d, standard->rate.n,
        standard->lines);
  }
  return g_string_free (text, FALSE);
}
