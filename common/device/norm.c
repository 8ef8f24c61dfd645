/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/norm.h"

const StdNorm std_norms[] = {
  { V4L2_STD_NTSC, "NTSC" },
  { V4L2_STD_NTSC_M, "NTSC-M" },
  { V4L2_STD_NTSC_M_JP, "NTSC-M-JP" },
  { V4L2_STD_NTSC_M_KR, "NTSC-M-KR" },
  { V4L2_STD_NTSC_443, "NTSC-443" },
  { V4L2_STD_PAL, "PAL" },
  { V4L2_STD_PAL_BG, "PAL-BG" },
  { V4L2_STD_PAL_B, "PAL-B" },
  { V4L2_STD_PAL_B1, "PAL-B1" },
  { V4L2_STD_PAL_G, "PAL-G" },
  { V4L2_STD_PAL_H, "PAL-H" },
  { V4L2_STD_PAL_I, "PAL-I" },
  { V4L2_STD_PAL_DK, "PAL-DK" },
  { V4L2_STD_PAL_D, "PAL-D" },
  { V4L2_STD_PAL_D1, "PAL-D1" },
  { V4L2_STD_PAL_K, "PAL-K" },
  { V4L2_STD_PAL_M, "PAL-M" },
  { V4L2_STD_PAL_N, "PAL-N" },
  { V4L2_STD_PAL_Nc, "PAL-Nc" },
  { V4L2_STD_PAL_60, "PAL-60" },
  { V4L2_STD_SECAM, "SECAM" },
  { V4L2_STD_SECAM_B, "SECAM-B" },
  { V4L2_STD_SECAM_G, "SECAM-G" },
  { V4L2_STD_SECAM_H, "SECAM-H" },
  { V4L2_STD_SECAM_DK, "SECAM-DK" },
  { V4L2_STD_SECAM_D, "SECAM-D" },
  { V4L2_STD_SECAM_K, "SECAM-K" },
  { V4L2_STD_SECAM_K1, "SECAM-K1" },
  { V4L2_STD_SECAM_L, "SECAM-L" },
  { V4L2_STD_SECAM_LC, "SECAM-Lc" },
  { 0, NULL },
};

const char *
std_norm_name (v4l2_std_id id)
{
  for (const StdNorm *norm = std_norms; norm->name; norm++) {
    if (norm->id == id)
      return norm->name;
  }
  return NULL;
}

v4l2_std_id
std_norm_from_name (const char *name)
{
  const StdNorm *norm = std_norms;

  while (norm->name && g_ascii_strcasecmp (norm->name, name) != 0)
    norm++;
  return norm->id;
}

guint
std_norm_lines (v4l2_std_id id)
{
  const gboolean has_525 = (id & V4L2_STD_525_60) != 0;
  const gboolean has_625 = (id & V4L2_STD_625_50) != 0;

  if (has_525 == has_625)
    return 0;
  return has_525 ? 525 : 625;
}
