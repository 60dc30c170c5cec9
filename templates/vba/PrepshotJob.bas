' Private: one run at a time for this workbook. A worker process does the work, and a timer
' follows it through the files of a job folder. prepshot_xl/_ribbon/job.py describes those files.
Option Explicit
Option Private Module

Private Const PROTOCOL As Long = 1
' Polls are counted, not seconds, so that sleep or a long edit is not taken for a dead worker.
' A first start can be slow while a virus scanner reads the engine.
Private Const MOST_POLLS_TO_START As Long = 90
Private Const MOST_SILENT_POLLS As Long = 20
Private Const MOST_FAILED_POLLS As Long = 30

Private jobFolder As String
Private jobEngine As String
Private lastStatus As String
Private silentPolls As Long
Private failedPolls As Long
Private isDelivering As Boolean

Public Sub StartJob(ByVal action As String, Optional ByVal details As String = "")
    Dim trouble As String
    If HasJob() Then
        ResumeJob
        Tell "This workbook already has a run going. Wait for it, or click Cancel."
        Exit Sub
    End If
    On Error GoTo Failed
    jobEngine = FindEngine()
    If jobEngine = "" Then Exit Sub
    jobFolder = NewJobFolder()
    lastStatus = ""
    silentPolls = 0
    failedPolls = 0
    ShowStatus "Starting"
    Application.Calculate
    ThisWorkbook.SaveCopyAs JobFile("before.xlsm")
    WriteText JobFile("request.txt"), "protocol=" & PROTOCOL & vbLf & "action=" & action & vbLf & _
        "book=" & ThisWorkbook.Name & vbLf & "folder=" & BookFolder() & vbLf & _
        "address=" & ThisWorkbook.FullName & vbLf & "offers=yes" & vbLf & details
    trouble = StartEngine(jobEngine, "excel work", jobFolder)
    If trouble = "" Then
        ThisWorkbook.PrepshotListen True
        SchedulePoll
    Else
        GiveUp trouble
    End If
    Exit Sub
Failed:
    GiveUp MacroFault(Err.Number, Err.Description)
End Sub

Public Function HasJob() As Boolean
    HasJob = (jobFolder <> "")
End Function

' The next poll is set first, so that it comes whatever goes wrong in this one.
Public Sub PollJob()
    If Not HasJob() Or isDelivering Then Exit Sub
    SchedulePoll
    On Error GoTo Failed
    If IsWorkOver() Then
        If Not InProtectedView() Then FinishJob
    End If
    failedPolls = 0
    Exit Sub
Failed:
    failedPolls = failedPolls + 1
    If failedPolls > MOST_FAILED_POLLS Then GiveUp MacroFault(Err.Number, Err.Description)
End Sub

Public Sub ResumeJob()
    If HasJob() And Not isDelivering Then KeepPolling
End Sub

Public Sub CancelJob()
    If Not HasJob() Then
        Tell "Nothing is running for this workbook."
        Exit Sub
    End If
    On Error GoTo Failed
    WriteText JobFile("cancel.txt"), ""
    ShowStatus "Cancelling"
    ResumeJob
    Exit Sub
Failed:
    GiveUp MacroFault(Err.Number, Err.Description)
End Sub

' The workbook is closing. A plan that was waiting to be written into it is named.
Public Sub CloseJob()
    Dim done As String
    If Not HasJob() Then Exit Sub
    done = ReadText(JobFile("done.txt"))
    DropJob
    If FieldOf(done, "saved") <> "" Then Tell FieldOf(done, "say")
End Sub

' True when the worker is done, or has been silent for too long.
Private Function IsWorkOver() As Boolean
    Dim status As String
    If Files().FileExists(JobFile("done.txt")) Then
        IsWorkOver = True
        Exit Function
    End If
    status = ReadText(JobFile("status.txt"))
    If status <> "" And status <> lastStatus Then
        lastStatus = status
        silentPolls = 0
        ShowStatus FieldOf(status, "text")
    Else
        silentPolls = silentPolls + 1
    End If
    IsWorkOver = silentPolls > IIf(lastStatus = "", MOST_POLLS_TO_START, MOST_SILENT_POLLS)
End Function

Private Sub FinishJob()
    Dim reply As String, trouble As String
    If Not Files().FileExists(JobFile("done.txt")) Then
        If Not Files().FileExists(JobFile("crash.txt")) Then
            GiveUp SilentLaunch()
            Exit Sub
        End If
        WriteText JobFile("cancel.txt"), ""
    End If
    ShowStatus "Writing into the workbook"
    PrepareDelivery jobFolder
    isDelivering = True
    reply = AwaitDelivery(jobEngine, jobFolder, trouble)
    isDelivering = False
    If reply = "" Then
        GiveUp trouble
    Else
        DropJob
        ActOn reply
    End If
End Sub

' If the worker has finished, done.txt names the file that holds its plan.
Private Sub GiveUp(ByVal trouble As String)
    Dim done As String
    If HasJob() Then done = ReadText(JobFile("done.txt"))
    DropJob
    If FieldOf(done, "say") <> "" Then trouble = trouble & vbLf & vbLf & FieldOf(done, "say")
    Tell trouble
    OpenNewFile FieldOf(done, "open")
End Sub

Private Sub ActOn(ByVal reply As String)
    If FieldOf(reply, "say") <> "" Then Tell FieldOf(reply, "say")
    OpenNewFile FieldOf(reply, "open")
    If FieldOf(reply, "offer") = "" Then Exit Sub
    If Agrees(FieldOf(reply, "offer")) Then UpgradeWorkbook
End Sub

Private Sub OpenNewFile(ByVal filePath As String)
    If Right$(filePath, 5) = ".pptx" Then
        OpenSlides filePath
    ElseIf filePath <> "" Then
        OpenNewWorkbook filePath
    End If
End Sub

' A link ends at its first #, and so would lead to some other file.
Private Sub OpenSlides(ByVal filePath As String)
    On Error GoTo Refused
    If InStr(filePath, "#") = 0 Then
        ThisWorkbook.FollowHyperlink filePath
        Exit Sub
    End If
Refused:
    Tell "Excel did not open the briefing. It is saved in " & filePath
End Sub

Private Sub OpenNewWorkbook(ByVal filePath As String)
    On Error GoTo Refused
    Application.Workbooks.Open filePath
    Exit Sub
Refused:
    Tell "Excel did not open the new workbook. It is saved in " & filePath
End Sub

' A worker stops when its folder's request is gone. A timer left set would open the workbook again.
Public Sub DropJob()
    If Not HasJob() Then Exit Sub
    On Error Resume Next
    UnschedulePoll
    ThisWorkbook.PrepshotListen False
    Files().DeleteFile JobFile("request.txt"), True
    Files().DeleteFolder jobFolder, True
    jobFolder = ""
    Application.StatusBar = False
End Sub

' No run ends for want of a status bar.
Private Sub ShowStatus(ByVal message As String)
    On Error Resume Next
    Application.StatusBar = ThisWorkbook.Name & ": " & message
End Sub

Private Function JobFile(ByVal fileName As String) As String
    JobFile = jobFolder & "\" & fileName
End Function

Private Function NewJobFolder() As String
    Dim parentPath As String, jobPath As String
    parentPath = ProcessVariables().Item("TEMP") & "\prepshot-xl-jobs"
    If Not Files().FolderExists(parentPath) Then Files().CreateFolder parentPath
    jobPath = parentPath & "\" & Files().GetTempName()
    Files().CreateFolder jobPath
    NewJobFolder = jobPath
End Function
