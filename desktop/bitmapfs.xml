<?xml version="1.0" encoding="UTF-8"?>
<!--
  The formats that shared-mime-info lacks. A name decides alone where one type has its pattern, so
  extensions that other programs use too (.bit, .bm, .cursor, .face, .icon) are left to the magic. A
  pattern of weight 40 is one that another type has: that type wins, unless the magic says
  otherwise.
-->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="image/x-plan9">
    <comment>Plan 9 image</comment>
    <glob pattern="*.plan9"/>
    <magic>
      <!-- Five fields of 12 bytes, each ending in a digit and a blank. -->
      <match type="string" offset="0" value="\x20\x20">
        <match type="string" offset="10" value="0\x20" mask="0xf0ff">
          <match type="string" offset="22" value="0\x20" mask="0xf0ff">
            <match type="string" offset="34" value="0\x20" mask="0xf0ff">
              <match type="string" offset="46" value="0\x20\x20" mask="0xf0ffff">
                <match type="string" offset="58" value="0\x20" mask="0xf0ff"/>
              </match>
            </match>
          </match>
        </match>
      </match>
      <match type="string" offset="0" value="compressed\n\x20\x20">
        <match type="string" offset="21" value="0\x20" mask="0xf0ff"/>
      </match>
    </magic>
  </mime-type>

  <!--
    Only the shape tells a face or a cursor from other tables of hex. So the first line must have the
    length of a row, with or without blanks, and the last line, or the last within 4 KiB, its place.
  -->
  <mime-type type="image/x-plan9-face">
    <comment>Plan 9 face</comment>
    <sub-class-of type="text/plain"/>
    <magic priority="30">
      <match type="string" offset="0" value="0x0000," mask="0xffff00000000ff">
        <match type="string" offset="20" value=",\n0x">
          <match type="string" offset="1032" value=",\n0x"/>
        </match>
        <match type="string" offset="22" value=",\n0x">
          <match type="string" offset="1126" value=",\n0x"/>
        </match>
        <match type="string" offset="22" value=",\x20\n0x">
          <match type="string" offset="1172" value=",\x20\n0x"/>
        </match>
      </match>
      <match type="string" offset="0" value="0x00000000," mask="0xffff0000000000000000ff">
        <match type="string" offset="32" value=",\n0x">
          <match type="string" offset="1596" value=",\n0x"/>
        </match>
        <match type="string" offset="34" value=",\n0x">
          <match type="string" offset="1690" value=",\n0x"/>
        </match>
        <match type="string" offset="34" value=",\x20\n0x">
          <match type="string" offset="1736" value=",\x20\n0x"/>
        </match>
        <match type="string" offset="65" value=",\n0x">
          <match type="string" offset="3147" value=",\n0x"/>
        </match>
        <match type="string" offset="70" value=",\n0x">
          <match type="string" offset="3382" value=",\n0x"/>
        </match>
        <match type="string" offset="70" value=",\x20\n0x">
          <match type="string" offset="3428" value=",\x20\n0x"/>
        </match>
        <match type="string" offset="131" value=",\n0x">
          <match type="string" offset="3988" value=",\n0x"/>
        </match>
        <match type="string" offset="142" value=",\n0x">
          <match type="string" offset="3886" value=",\n0x"/>
        </match>
        <match type="string" offset="142" value=",\x20\n0x">
          <match type="string" offset="3912" value=",\x20\n0x"/>
        </match>
      </match>
    </magic>
  </mime-type>

  <mime-type type="image/x-plan9-cursor">
    <comment>Plan 9 cursor</comment>
    <sub-class-of type="text/plain"/>
    <magic priority="30">
      <match type="string" offset="0" value="0x00," mask="0xffff0000ff">
        <match type="string" offset="9" value=",\n0x">
          <match type="string" offset="163" value=",\n0x"/>
        </match>
        <match type="string" offset="10" value=",\n0x">
          <match type="string" offset="178" value=",\n0x"/>
        </match>
        <match type="string" offset="10" value=",\x20\n0x">
          <match type="string" offset="192" value=",\x20\n0x"/>
        </match>
      </match>
    </magic>
  </mime-type>

  <mime-type type="image/x-plan9-picfile">
    <comment>Plan 9 picfile</comment>
    <magic>
      <match type="string" offset="0" value="TYPE=dump\n"/>
      <match type="string" offset="0" value="TYPE=runcode\n"/>
      <match type="string" offset="0" value="TYPE=pico\n"/>
      <match type="string" offset="0" value="TYPE=bitmap\n"/>
    </magic>
  </mime-type>

  <mime-type type="image/x-starbase">
    <comment>HP Starbase bitmap</comment>
    <glob pattern="*.starbase"/>
    <magic>
      <match type="string" offset="0" value="Bitmapfile"/>
    </magic>
  </mime-type>

  <mime-type type="image/x-rfc797">
    <comment>RFC 797 bitmap</comment>
    <glob pattern="*.rfc797"/>
  </mime-type>

  <!-- This type exists, but only for names that end in .xbm. A licence may come first. -->
  <mime-type type="image/x-xbitmap">
    <magic>
      <match type="string" offset="0:2" value="#define">
        <match type="string" offset="8:80" value="width">
          <match type="string" offset="32:400" value="_bits["/>
        </match>
      </match>
      <match type="string" offset="0:2" value="/*">
        <match type="string" offset="4:2400" value="_width\x20">
          <match type="string" offset="32:2800" value="_bits["/>
        </match>
      </match>
    </magic>
  </mime-type>

  <!-- This type exists too, but not for CDE's names, which are Perl's, nor after a comment. -->
  <mime-type type="image/x-xpixmap">
    <glob pattern="*.pm" weight="40"/>
    <magic>
      <match type="string" offset="0:2" value="/*">
        <match type="string" offset="1:2400" value="\n/*\x20XPM\x20*/"/>
        <match type="string" offset="4:2400" value="\n/*\x20width\x20height\x20ncolors"/>
      </match>
      <match type="string" offset="0" value="!\x20XPM2"/>
    </magic>
  </mime-type>

  <!-- Called XBM, it would go to gdk-pixbuf, which garbles it. -->
  <mime-type type="image/x-x10-bitmap">
    <comment>X10 bitmap</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.xbm" weight="40"/>
    <magic priority="55">
      <match type="string" offset="0" value="#define\x20">
        <match type="string" offset="8:80" value="_width\x20">
          <match type="string" offset="32:300" value="\nstatic\x20short\x20"/>
        </match>
      </match>
      <match type="string" offset="0:2" value="/*">
        <match type="string" offset="4:2400" value="_width\x20">
          <match type="string" offset="32:2800" value="\nstatic\x20short\x20">
            <match type="string" offset="32:2800" value="_bits["/>
          </match>
        </match>
      </match>
    </magic>
  </mime-type>

  <mime-type type="image/x-sun-icon">
    <comment>Sun icon</comment>
    <sub-class-of type="text/plain"/>
    <magic priority="60">
      <match type="string" offset="0" value="/*">
        <match type="string" offset="2:512" value="Format_version=1"/>
      </match>
    </magic>
  </mime-type>

  <mime-type type="image/x-blit">
    <comment>Blit texture</comment>
    <sub-class-of type="text/plain"/>
    <magic>
      <match type="string" offset="0" value="Texture\x20">
        <match type="string" offset="9:64" value="{">
          <match type="string" offset="10:80" value="0x"/>
        </match>
      </match>
    </magic>
  </mime-type>

  <mime-type type="image/x-os2-icon">
    <comment>OS/2 icon or pointer</comment>
    <glob pattern="*.ico" weight="40"/>
    <magic>
      <!-- An array's header, whose size is small, and then a file header. -->
      <match type="string" offset="0" value="BA\0\0\0\0" mask="0xffff00ffffff">
        <match type="string" offset="14" value="IC"/>
        <match type="string" offset="14" value="CI"/>
        <match type="string" offset="14" value="PT"/>
        <match type="string" offset="14" value="CP"/>
      </match>
      <!-- The type, and the upper bytes of two small sizes. -->
      <match type="string" offset="3" value="\0\0\0">
        <match type="string" offset="15" value="\0\0\0">
          <match type="string" offset="0" value="IC"/>
          <match type="string" offset="0" value="CI"/>
          <match type="string" offset="0" value="PT"/>
          <match type="string" offset="0" value="CP"/>
        </match>
      </match>
    </magic>
  </mime-type>
<mime-type type="image/x-amiga-icon">
    <comment>Amiga Workbench icon</comment>
    <magic>
      <match type="big32" offset="0" value="0xe3100001"/>
    </magic>
  </mime-type>

  <mime-type type="image/x-degas">
    <comment>Degas picture</comment>
    <glob pattern="*.pi1"/>
    <glob pattern="*.pi2"/>
    <glob pattern="*.pi3"/>
    <glob pattern="*.pc1"/>
    <glob pattern="*.pc2"/>
    <glob pattern="*.pc3"/>
  </mime-type>

  <mime-type type="image/x-neochrome">
    <comment>NEOchrome picture</comment>
    <glob pattern="*.neo"/>
  </mime-type>

  <mime-type type="image/x-dcx">
    <comment>DCX pages</comment>
    <glob pattern="*.dcx"/>
    <magic>
      <match type="little32" offset="0" value="0x3ade68b1"/>
    </magic>
  </mime-type>

  <mime-type type="image/x-riscos-sprite">
    <comment>RISC OS sprites</comment>
    <glob pattern="*,ff9"/>
  </mime-type>

  <mime-type type="image/x-winhelp-picture">
    <comment>WinHelp picture</comment>
    <glob pattern="*.shg"/>
    <glob pattern="*.mrb"/>
  </mime-type>

  <mime-type type="application/x-mac-resource-fork">
    <comment>Macintosh resource fork</comment>
    <glob pattern="*.rsrc"/>
  </mime-type>

  <mime-type type="application/applefile">
    <comment>AppleSingle or AppleDouble file</comment>
    <magic>
      <match type="big32" offset="0" value="0x00051600"/>
      <match type="big32" offset="0" value="0x00051607"/>
    </magic>
  </mime-type>

  <mime-type type="application/x-ms-compress">
    <comment>Compressed file of a Microsoft setup disk</comment>
    <magic>
      <match type="string" offset="0" value="SZDD\x88\xf0\x27\x33"/>
      <match type="string" offset="0" value="KWAJ\x88\xf0\x27\xd1"/>
    </magic>
  </mime-type>

  <!-- These go by name, so that no thumbnailer is started for every archive. -->
  <mime-type type="image/x-gzbitmap">
    <comment>Bitmap (gzip-compressed)</comment>
    <sub-class-of type="application/gzip"/>
    <glob pattern="*.bmp.gz"/>
    <glob pattern="*.ico.gz"/>
    <glob pattern="*.pbm.gz"/>
    <glob pattern="*.pcx.gz"/>
    <glob pattern="*.pgm.gz"/>
    <glob pattern="*.pnm.gz"/>
    <glob pattern="*.ppm.gz"/>
    <glob pattern="*.ras.gz"/>
    <glob pattern="*.tga.gz"/>
    <glob pattern="*.tif.gz"/>
    <glob pattern="*.tiff.gz"/>
    <glob pattern="*.xbm.gz"/>
    <glob pattern="*.xpm.gz"/>
    <glob pattern="*.xwd.gz"/>
  </mime-type>

  <mime-type type="image/x-compressed-bitmap">
    <comment>Bitmap (UNIX-compressed)</comment>
    <sub-class-of type="application/x-compress"/>
    <glob pattern="*.pbm.Z"/>
    <glob pattern="*.pgm.Z"/>
    <glob pattern="*.pic.Z"/>
    <glob pattern="*.ppm.Z"/>
    <glob pattern="*.ras.Z"/>
    <glob pattern="*.tif.Z"/>
    <glob pattern="*.tiff.Z"/>
    <glob pattern="*.xbm.Z"/>
    <glob pattern="*.xpm.Z"/>
    <glob pattern="*.xwd.Z"/>
  </mime-type>

  <!-- These add to types that are known only by their names, or only in some versions. -->
  <mime-type type="image/x-macpaint">
    <glob pattern="*.mac" weight="40"/>
    <magic>
      <match type="string" offset="65" value="PNTG">
        <match type="byte" offset="0" value="0"/>
      </match>
    </magic>
  </mime-type>

  <mime-type type="image/x-pict">
    <magic>
      <match type="big32" offset="522" value="0x001102ff"/>
      <!-- Version 1, and a clip that is a rectangle. -->
      <match type="string" offset="522" value="\x11\x01\x01\0\x0a"/>
    </magic>
  </mime-type>

  <mime-type type="video/x-anim">
    <magic priority="60">
      <match type="string" offset="0" value="FORM">
        <match type="string" offset="8" value="ANIM"/>
      </match>
    </magic>
  </mime-type>

  <mime-type type="image/x-sgi">
    <magic>
      <match type="string" offset="0" value="\x01\xda\0\0\0\0" mask="0xfffffefcfffc"/>
    </magic>
  </mime-type>
</mime-info>
