package notify

import (
	"fmt"
	"runtime"
	"sync"
	"syscall"
	"unicode/utf16"
	"unsafe"

	"golang.org/x/sys/windows"

	"github.com/tokentray/tokentray/internal/platform"
)

// A method is named by its interface and its place in that interface's table, as in the Windows SDK's
// windows.ui.notifications.idl and windows.data.xml.dom.idl. IInspectable takes the first six places.
type method struct {
	name, iid string
	place     int
}

var (
	loadXML        = method{"IXmlDocumentIO.LoadXml", "{6CD0E74E-EE65-4489-9EBF-CA43E87BA637}", 6}
	createToast    = method{"IToastNotificationFactory.CreateToastNotification", "{04124B20-82C6-4229-B109-FD9ED4662B53}", 6}
	putTag         = method{"IToastNotification2.put_Tag", "{9DFB9FD1-143A-490E-90BF-B9FBA7132DE7}", 6}
	putGroup       = method{"IToastNotification2.put_Group", putTag.iid, 8}
	putSuppress    = method{"IToastNotification2.put_SuppressPopup", putTag.iid, 10}
	getHistory     = method{"IToastNotificationManagerStatics2.get_History", "{7AB93C52-0E48-4750-BA9D-1A4113981847}", 6}
	removeGroup    = method{"IToastNotificationHistory.RemoveGroupWithId", "{5CADDC63-01D3-4C97-986F-0533483FEE14}", 7}
	createNotifier = method{"IToastNotificationManagerStatics.CreateToastNotifierWithId", "{50AC103F-D235-4598-BBEF-98FE4D1A3AD4}", 7}
	show           = method{"IToastNotifier.Show", "{75927B93-03F3-41EC-91D3-6E5BAC1B38E7}", 6}
)

const (
	xmlDocumentIID       = "{F7F3A506-1E87-42D6-BCFB-B8C809FA5494}"
	activationFactoryIID = "{00000035-0000-0000-C000-000000000046}"

	managerClass = "Windows.UI.Notifications.ToastNotificationManager"
	reportTag    = "report"
)

func showToast(m message) error {
	return withRuntime(func(r *winRT) {
		document := r.instance("Windows.Data.Xml.Dom.XmlDocument")
		r.call(document, loadXML, r.string(m.toastXML()))
		toast := r.create(r.factory("Windows.UI.Notifications.ToastNotification"), createToast, r.as(document, xmlDocumentIID).address())
		switch m.kind { // a toast replaces the one with the same tag
		case confirmation:
			r.call(toast, putTag, r.string("confirmation"))
		case report:
			r.call(toast, putTag, r.string(reportTag))
			r.call(toast, putGroup, r.string(reportTag))
		}
		if m.quiet { // it goes straight to the notification centre
			r.call(toast, putSuppress, 1)
		}
		notifier := r.create(r.factory(managerClass), createNotifier, r.string(platform.AppID))
		r.call(notifier, show, toast.address())
	})
}

func removeReportToast() error {
	return withRuntime(func(r *winRT) {
		history := r.get(r.factory(managerClass), getHistory)
		r.call(history, removeGroup, r.string(reportTag), r.string(platform.AppID))
	})
}

var (
	combase                = windows.NewLazySystemDLL("combase.dll")
	coIncrementMTAUsage    = combase.NewProc("CoIncrementMTAUsage")
	roActivateInstance     = combase.NewProc("RoActivateInstance")
	roGetActivationFactory = combase.NewProc("RoGetActivationFactory")
	windowsCreateString    = combase.NewProc("WindowsCreateString")
	windowsDeleteString    = combase.NewProc("WindowsDeleteString")
)

// startRuntime lets every thread call the Windows Runtime, and leaves each free to choose another apartment.
var startRuntime = sync.OnceValue(func() error {
	if err := coIncrementMTAUsage.Find(); err != nil { // the others came with it, in Windows 8
		return err
	}
	var r winRT
	result, _, _ := coIncrementMTAUsage.Call(uintptr(unsafe.Pointer(new(uintptr))))
	r.check(coIncrementMTAUsage.Name, result)
	return r.err
})

// An object is a COM interface. Its memory is not Go's.
type object struct{ table *[16]uintptr }

const queryInterfacePlace, releasePlace = 0, 2

func (o *object) address() uintptr { return uintptr(unsafe.Pointer(o)) }

// A winRT makes a series of calls. After the first failure it does nothing and returns zeros.
type winRT struct {
	err     error
	objects []*object
	strings []uintptr
}

// withRuntime releases all that the calls have made, and returns the first failure.
func withRuntime(calls func(*winRT)) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	r := winRT{err: startRuntime()}
	calls(&r)
	for _, o := range r.objects {
		_, _, _ = syscall.SyscallN(o.table[releasePlace], o.address())
	}
	for _, s := range r.strings {
		_, _, _ = windowsDeleteString.Call(s)
	}
	return r.err
}

func (r *winRT) check(name string, result uintptr) {
	if int32(result) < 0 {
		r.err = fmt.Errorf("%s failed with %#x", name, uint32(result))
	}
}

// keep takes what a call has returned through its last argument.
func (r *winRT) keep(name string, result uintptr, made *object) *object {
	if r.check(name, result); r.err == nil && made == nil {
		r.err = fmt.Errorf("%s returned nothing", name)
	}
	if r.err != nil {
		return nil
	}
	r.objects = append(r.objects, made)
	return made
}

func (r *winRT) string(text string) (handle uintptr) {
	if r.err != nil {
		return 0
	}
	units := utf16.Encode([]rune(text))
	result, _, _ := windowsCreateString.Call(uintptr(unsafe.Pointer(unsafe.SliceData(units))), uintptr(len(units)), uintptr(unsafe.Pointer(&handle)))
	r.check(windowsCreateString.Name, result)
	r.strings = append(r.strings, handle)
	return handle
}

func (r *winRT) guid(text string) *windows.GUID {
	id, err := windows.GUIDFromString(text)
	if r.err == nil {
		r.err = err
	}
	return &id
}

func (r *winRT) instance(class string) (made *object) {
	name := r.string(class)
	if r.err != nil {
		return nil
	}
	result, _, _ := roActivateInstance.Call(name, uintptr(unsafe.Pointer(&made)))
	return r.keep(class, result, made)
}

func (r *winRT) factory(class string) (made *object) {
	name, iid := r.string(class), r.guid(activationFactoryIID)
	if r.err != nil {
		return nil
	}
	result, _, _ := roGetActivationFactory.Call(name, uintptr(unsafe.Pointer(iid)), uintptr(unsafe.Pointer(&made)))
	return r.keep(class, result, made)
}

// as returns another interface of an object.
func (r *winRT) as(o *object, iid string) (made *object) {
	id := r.guid(iid)
	if r.err != nil {
		return nil
	}
	result, _, _ := syscall.SyscallN(o.table[queryInterfacePlace], o.address(), uintptr(unsafe.Pointer(id)), uintptr(unsafe.Pointer(&made)))
	return r.keep("QueryInterface for "+iid, result, made)
}

// call calls a method. It asks for the method's interface first, so a wrong one is an error and not a crash.
func (r *winRT) call(o *object, m method, arguments ...uintptr) {
	if o = r.as(o, m.iid); o != nil {
		result, _, _ := syscall.SyscallN(o.table[m.place], append([]uintptr{o.address()}, arguments...)...)
		r.check(m.name, result)
	}
}

// create is call for a method that returns an object.
func (r *winRT) create(o *object, m method, argument uintptr) (made *object) {
	if o = r.as(o, m.iid); o == nil {
		return nil
	}
	result, _, _ := syscall.SyscallN(o.table[m.place], o.address(), argument, uintptr(unsafe.Pointer(&made)))
	return r.keep(m.name, result, made)
}

// get reads a property that is an object.
func (r *winRT) get(o *object, m method) (made *object) {
	o = r.as(o, m.iid)
	if o == nil {
		return nil
	}
	result, _, _ := syscall.SyscallN(o.table[m.place], o.address(), uintptr(unsafe.Pointer(&made)))
	return r.keep(m.name, result, made)
}
