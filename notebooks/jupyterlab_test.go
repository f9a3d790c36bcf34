package notebooks

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
)

// jupyterLabFlags let the test see the application, and keep JupyterLab off the network.
var jupyterLabFlags = []string{
	"--expose-app-in-browser", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly",
	"--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
}

// tab is JupyterLab in a browser. Its methods panic, as rod's do.
type tab struct {
	page *rod.Page
	name string
}

// inPage names, for a script, the notebook, its kernel, and the outputs of the cell that ran last.
const inPage = `const panel = window.jupyterapp?.shell.currentWidget, notebook = panel?.content,
	kernel = panel?.sessionContext?.session?.kernel, out = window.lastRun?.outputArea.node,
	text = out?.innerText ?? "", picture = out?.querySelector("img");`

func (b tab) eval(script string) string {
	return b.page.MustEval("async () => {" + inPage + script + "}").String()
}

func (b tab) holdsWithin(wait time.Duration, condition string) bool {
	for limit := time.Now().Add(wait); time.Now().Before(limit); time.Sleep(200 * time.Millisecond) {
		if b.eval("return Boolean("+condition+")") == "true" {
			return true
		}
	}
	return false
}

func (b tab) await(condition string) {
	if !b.holdsWithin(2*time.Minute, condition) {
		b.shoot("failure")
		panic(fmt.Sprintf("%s never held; the output is %.2000q", condition, b.eval("return text")))
	}
}

func (b tab) shoot(step string) {
	if *screenshots != "" {
		b.eval(`if (!document.querySelector(".jp-Completer:not(.lm-mod-hidden)")) out?.scrollIntoView({block: "end"})`)
		time.Sleep(time.Second)
		b.page.MustScreenshot(filepath.Join(*screenshots, b.name+"-"+step+".png"))
	}
}

func (b tab) open(name string) tab {
	b.name = name
	b.await(`window.jupyterapp`)
	b.eval(`await jupyterapp.restored; await jupyterapp.commands.execute("docmanager:open", {path: "` + name + `.ipynb"})`)
	b.await(`panel?.context?.path === "` + name + `.ipynb" && kernel?.connectionStatus === "connected" && notebook.widgets.length > 5`)
	b.eval(`await kernel.info; jupyterapp.commands.execute("apputils:dismiss-notification");
		await jupyterapp.commands.execute("notebook:clear-all-cell-outputs")`)
	return b
}

// run runs the active cell with Ctrl+Enter.
func (b tab) run() {
	b.eval(`window.lastRun = notebook.activeCell`)
	b.page.KeyActions().Press(input.ControlLeft).Type(input.Enter).MustDo()
}

const finished = `lastRun.model.executionCount > 0`

// runCellWith runs the lesson's code cell that holds some words.
func (b tab) runCellWith(words string) {
	b.eval(fmt.Sprintf(`notebook.activeCellIndex = notebook.widgets.findIndex(c => c.model.type === "code" && c.model.sharedModel.source.includes(%q));
		await notebook.scrollToItem(notebook.activeCellIndex, "start"); notebook.mode = "edit"`, words))
	b.await(`notebook.activeCell.editor?.hasFocus() || notebook.activeCell.editor?.focus()`)
	b.run()
}

// addCell types in a new cell below the active one.
func (b tab) addCell(code string) {
	b.click(`panel.toolbar.node.querySelector("[data-command='notebook:insert-cell-below']")`)
	b.await(`notebook.activeCell.model.sharedModel.source === "" && (notebook.mode = "edit") && (notebook.activeCell.editor?.hasFocus() || notebook.activeCell.editor?.focus())`)
	b.page.MustInsertText(code)
}

// point moves the mouse to an element. Rod's own way waits for ever on a button with a shadow tree.
func (b tab) point(element string) {
	b.await(element + `?.getBoundingClientRect().width > 0`)
	var x, y float64
	middle := b.eval(`const r = ` + element + `.getBoundingClientRect(); return (r.x + r.width/2) + " " + (r.y + r.height/2)`)
	if _, err := fmt.Sscan(middle, &x, &y); err != nil {
		panic(err)
	}
	b.page.Mouse.MustMoveTo(x, y)
}

func (b tab) click(element string) {
	b.point(element)
	b.page.Mouse.MustClick("left")
}

// moveSlider drags the tour's first slider to its left end, and waits for another figure.
func (b tab) moveSlider(handle string) {
	b.await(`text.includes("lambda = 0.995") && picture?.naturalWidth > 1.9 * picture?.width && out.querySelector("` + handle + `")`)
	b.eval(`window.before = picture.src; out.scrollIntoView({block: "center"})`)
	b.shoot("slider-before")
	b.point(`out.querySelector("` + handle + `")`)
	b.page.Mouse.MustDown("left")
	from := b.page.Mouse.Position()
	for step := 1.0; step <= 10; step++ {
		b.page.Mouse.MustMoveTo(from.X-40*step, from.Y)
	}
	b.page.Mouse.MustUp("left")
	b.await(`text.includes("lambda = 0.9,") && picture.src !== before && out.querySelectorAll("img").length === 1`)
	b.shoot("slider-after")
}

// interruptLiveRun starts a run of hours, sees its curves change, and stops it.
func (b tab) interruptLiveRun() {
	b.addCell("%%\nlong := experiment(impulsive)\nlong.Trials, long.Workers = 1e7, 1\nfmt.Println(must(long.Run(ctx, rdrls.RLS{}, rdrls.RobustRLS{})))")
	b.run()
	b.await(`picture && out.querySelector("progress") && (window.before = picture.src)`)
	b.await(`picture.src !== before && out.querySelectorAll("img").length === 1`)
	b.shoot("live")
	b.click(`panel.toolbar.node.querySelector("[data-command='notebook:interrupt-kernel']")`)
	b.await(finished + ` && picture`)
	b.shoot("interrupted")
}

func (b tab) complete(typed, want string) {
	b.addCell(typed)
	offered := fmt.Sprintf(`notebook.activeCell.model.sharedModel.source.endsWith(%[1]q) ||
		document.querySelector(".jp-Completer:not(.lm-mod-hidden)")?.innerText.includes(%[1]q)`, want)
	// GoNB offers nothing until gopls has read the library.
	for range 10 {
		if b.page.Keyboard.MustType(input.Tab); b.holdsWithin(10*time.Second, offered) {
			break
		}
	}
	b.await(offered)
	b.shoot("completion")
	b.page.Keyboard.MustType(input.Escape)
}

func useJupyterLab(t *testing.T, browser *rod.Browser, address, token string) {
	if *screenshots != "" {
		if err := os.MkdirAll(*screenshots, 0o777); err != nil {
			t.Fatal(err)
		}
	}
	if err := rod.Try(func() {
		lab := tab{page: browser.Timeout(15*time.Minute).MustPage(address+"/lab?token="+token).MustSetViewport(1300, 1000, 1, false)}

		b := lab.open("tour")
		if kernel := b.eval("return kernel.name"); kernel != "rdrls" {
			t.Errorf("the tour opened on %s", kernel)
		}
		for _, words := range []string{"func must", "func experiment", "var algorithms"} {
			b.runCellWith(words)
			b.await(finished + ` && picture`)
		}
		b.addCell("res")
		b.run()
		b.await(`out.querySelector("table")?.innerText.includes("r-drls")`)
		b.shoot("result")
		b.complete("res.Curves[0].Ste", "SteadyMSD")
		b.runCellWith("plots.Interact")
		b.moveSlider(".noUi-handle")
		b.interruptLiveRun()
		b.await(`text.includes("partial")`)
		b.addCell("partial")
		b.run()
		b.await(`out.querySelector("table") && /partial/i.test(text)`)
		b.shoot("partial")
		b.addCell("for i := range 300000 { fmt.Println(i) }")
		b.run()
		b.await(finished + ` && text.includes("299999")`)
		b.shoot("flood")

		b = lab.open("compiled")
		for _, words := range []string{"func must", "func experiment"} {
			b.runCellWith(words)
			b.await(finished + ` && picture`)
		}
		b.runCellWith("plots.Interact")
		b.moveSlider("input[type=range]")
		b.click(`out.querySelector(".rdrls-sliders button")`)
		b.await(finished + ` && text.includes("The sliders have stopped")`)
		b.interruptLiveRun()
		if testsGopls() {
			b.complete("%%\nrdrls.RobustR", "RobustRLS")
		}
	}); err != nil {
		t.Fatal(err)
	}
}
