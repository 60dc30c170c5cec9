Option Explicit

Private Sub Workbook_BeforeClose(Cancel As Boolean)
    DropJob
End Sub
