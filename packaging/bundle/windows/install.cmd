@echo off
rem Offer this folder's Seisvoice for SEG-Y files and projects, for the current user.
set "classes=HKCU\Software\Classes"
reg add "%classes%\Seisvoice.File\DefaultIcon" /ve /f /d "%~dp0seisvoice-window.exe"
reg add "%classes%\Seisvoice.File\shell\open\command" /ve /f /d "\"%~dp0seisvoice-window.exe\" \"%%1\""
for %%e in (sgy segy svproj) do reg add "%classes%\.%%e\OpenWithProgids" /v Seisvoice.File /f
