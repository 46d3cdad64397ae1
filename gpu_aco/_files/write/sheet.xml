<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">
  <sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>
  <dimension ref="{area}"/>
  <sheetViews>
    <sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView>
  </sheetViews>
  <sheetFormatPr defaultRowHeight="18" customHeight="1"/>
  <cols>{columns}</cols>
  <sheetData>{rows}</sheetData>
  <autoFilter ref="{area}"/>
  {rule}
  <printOptions gridLines="1"/>
  <pageMargins left="0.4" right="0.4" top="0.9" bottom="0.7" header="0.4" footer="0.3"/>
  <pageSetup orientation="landscape" fitToHeight="0"/>
  <headerFooter scaleWithDoc="0">
    <oddHeader>&amp;L&amp;20&amp;B{title}</oddHeader>
    <oddFooter>&amp;L{footer}&amp;RPrinted &amp;D &amp;T, page &amp;P</oddFooter>
  </headerFooter>
</worksheet>
