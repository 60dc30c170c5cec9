' What the ribbon and the Start sheet call. The macros without arguments are public:
' their names keep working in every later release.
Option Explicit

Public Sub CheckStudy()
    StartJob "check"
End Sub

Public Sub SolveStudy()
    StartJob "solve"
End Sub

Public Sub SolveAllScenarios()
    StartJob "scenarios"
End Sub

Public Sub SolveSensitivities()
    StartJob "sensitivities"
End Sub

Public Sub ValueHydropower()
    StartJob "hydro-value"
End Sub

Public Sub ForceProject()
    StartJob "force", "cells=" & SelectedRow()
End Sub

Public Sub StressTest()
    StartJob "stress-test"
End Sub

Public Sub CancelRun()
    CancelJob
End Sub

Public Sub ShowResults()
    GoToOurSheet "Summary", "Result_Years"
End Sub

Public Sub MakeBriefing()
    StartJob "briefing"
End Sub

Public Sub ShowHelp()
    GoToOurSheet "Help"
End Sub

Public Sub ImportCase()
    Dim source As String, target As String
    source = PickFolder("Pick the case's folder, which holds config.json")
    If source = "" Then Exit Sub
    target = PickNewWorkbook("Imported case.xlsm")
    If target <> "" Then StartJob "import", "source=" & source & vbLf & "target=" & target
End Sub

Public Sub ReduceYear()
    Dim target As String
    target = PickNewWorkbook("Reduced study.xlsm")
    If target <> "" Then StartJob "reduce", "target=" & target
End Sub

Public Sub UpgradeWorkbook()
    Dim target As String, stem As String
    stem = ThisWorkbook.Name
    If InStr(stem, ".") > 0 Then stem = Left$(stem, InStrRev(stem, ".") - 1)
    target = PickNewWorkbook(stem & " upgraded.xlsm")
    If target <> "" Then StartJob "upgrade", "target=" & target
End Sub

Public Sub OnReduce(control As IRibbonControl)
    ReduceYear
End Sub

Public Sub OnCheck(control As IRibbonControl)
    CheckStudy
End Sub

Public Sub OnSolve(control As IRibbonControl)
    SolveStudy
End Sub

Public Sub OnScenarios(control As IRibbonControl)
    SolveAllScenarios
End Sub

Public Sub OnSensitivities(control As IRibbonControl)
    SolveSensitivities
End Sub

Public Sub OnHydroValue(control As IRibbonControl)
    ValueHydropower
End Sub

Public Sub OnForce(control As IRibbonControl)
    ForceProject
End Sub

Public Sub OnStressTest(control As IRibbonControl)
    StressTest
End Sub

Public Sub OnCancel(control As IRibbonControl)
    CancelRun
End Sub

Public Sub OnResults(control As IRibbonControl)
    ShowResults
End Sub

Public Sub OnBriefing(control As IRibbonControl)
    MakeBriefing
End Sub

Public Sub OnImport(control As IRibbonControl)
    ImportCase
End Sub

Public Sub OnHelp(control As IRibbonControl)
    ShowHelp
End Sub

Public Sub OnUpgrade(control As IRibbonControl)
    UpgradeWorkbook
End Sub
