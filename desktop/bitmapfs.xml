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

  <!-- This adds to a type that is known only by its name. -->
  <mime-type type="image/x-sgi">
    <magic>
      <match type="string" offset="0" value="\x01\xda\0\0\0\0" mask="0xfffffefcfffc"/>
    </magic>
  </mime-type>
</mime-info>
