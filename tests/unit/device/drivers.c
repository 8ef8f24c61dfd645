/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding a card's row in the driver table. */
#include "common/device/node.h"
#include "suites.h"

static void
rows_are_found_by_the_whole_name (void)
{
  static const struct {
    StdIdentity identity;
    const char *name;
    StdDriverOrder order;
  } cases[] = {
    { { "tw68" }, "tw68", STD_DRIVER_ORDER_TOP_FIRST },
    { { "tw686x" }, "tw686x" },
    { { "tw6" } },
    { { "tw68000" } },
    { { "" } },
    { { "[0]" } },
    { { "saa7164[2]" }, "saa7164" },
    { { "usbtv" }, "usbtv", STD_DRIVER_ORDER_BOTTOM_FIRST },
    { { "cx23885", "Hauppauge WinTV-HVR1800" }, "cx23885" },
    { { "cx23885", "Hauppauge WinTV-HVR1850" }, "cx23885",
        STD_DRIVER_ORDER_TOP_FIRST },
    { { "other", "Hauppauge WinTV-HVR1850" } },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    const StdDriver *driver =
        std_driver_find (cases[i].identity.driver, cases[i].identity.card);

    g_assert_cmpstr (driver->name, ==, cases[i].name);
    g_assert_cmpint (driver->field_order, ==, cases[i].order);
  }
}

void
add_driver_tests (void)
{
  g_test_add_func ("/drivers/lookup", rows_are_found_by_the_whole_name);
}
