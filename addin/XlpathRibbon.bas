Attribute VB_Name = "XlpathRibbon"
Option Explicit

Public Sub XlpathOnAction(control As IRibbonControl)
    XlpathDo control.Tag
End Sub

Public Sub XlpathDo(ByVal action As String)
    ' The action goes into a command line, so it may hold nothing but a name.
    If action Like "*[!a-z_]*" Then Exit Sub
    On Error GoTo failed
    ' xlwings finds Excel through the active workbook.
    If ActiveWorkbook Is Nothing Then Workbooks.Add
#If Mac Then
    If ActiveWorkbook.Name Like "*[$`""|\]*" Then
        MsgBox "Rename this workbook first: on a Mac its name cannot hold $ ` "" | or \.", vbExclamation, "xlpath"
        Exit Sub
    End If
#End If
    RunPython "import xlpath.excel.ribbon as r; r.main('" & action & "')"
    Exit Sub
failed:
    MsgBox "Excel could not start xlpath: " & Err.Description & vbNewLine & vbNewLine & _
           "If your organization stops Office from starting other programs, only IT can allow it; " & _
           "xlpath run on the command line still works. Otherwise run install.py again.", vbExclamation, "xlpath"
End Sub
