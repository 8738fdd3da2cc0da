<?xml version="1.0" encoding="UTF-8"?>
<!--
  Plan 9 names its faces and fonts as manual pages are named. Since version 2.2, shared-mime-info
  takes all such names for manual pages, and these patterns have it look at the content too. Do not
  install this with an older version, where they would take every such name.
-->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="image/x-plan9">
    <glob pattern="*.[1-9]" weight="40"/>
  </mime-type>
  <mime-type type="image/x-plan9-face">
    <glob pattern="*.[1-9]" weight="40"/>
  </mime-type>
</mime-info>
