; Installs for one user, and so needs no administrator. packaging/windows defines the names in capitals.
Unicode true
Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma

!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\Relnet"
!define SHORTCUT "$SMPROGRAMS\Relnet.lnk"

Name "Relnet"
BrandingText "Relnet ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Relnet"
InstallDirRegKey HKCU "${LISTING}" InstallLocation

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "Relnet"
VIAddVersionKey FileDescription "Relnet installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "The Relnet authors"

!include LogicLib.nsh
!include MUI2.nsh
!define MUI_ICON "../assets/icon/relnet.ico"
!define MUI_UNICON "${MUI_ICON}"
!define MUI_FINISHPAGE_RUN "$INSTDIR\relnet.exe"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Windows will not remove a program that is running.
!macro RemoveProgram
    ${Do}
        ClearErrors
        Delete "$INSTDIR\relnet.exe"
        ${IfNot} ${Errors}
            ${Break}
        ${EndIf}
        MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Close Relnet, and press Retry." /SD IDCANCEL IDRETRY +2
        Abort "Relnet is still open, so nothing was changed."
    ${Loop}
!macroend

Section
    !insertmacro RemoveProgram
    SetOutPath "$INSTDIR"
    File /r "${FILES}/*"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    ; The shortcut starts in the last SetOutPath, and there Relnet first offers to save.
    SetOutPath "$DOCUMENTS"
    CreateShortcut "${SHORTCUT}" "$INSTDIR\relnet.exe"

    WriteRegStr HKCU "${LISTING}" DisplayName "Relnet"
    WriteRegStr HKCU "${LISTING}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${LISTING}" DisplayIcon "$INSTDIR\relnet.exe"
    WriteRegStr HKCU "${LISTING}" Publisher "The Relnet authors"
    WriteRegStr HKCU "${LISTING}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${LISTING}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${LISTING}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${LISTING}" EstimatedSize ${KILOBYTES}
    WriteRegDWORD HKCU "${LISTING}" NoModify 1
    WriteRegDWORD HKCU "${LISTING}" NoRepair 1
SectionEnd

; The user's settings and autosaves stay.
Section Uninstall
    !insertmacro RemoveProgram
    !include "${REMOVALS}"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "${SHORTCUT}"
    DeleteRegKey HKCU "${LISTING}"
SectionEnd
