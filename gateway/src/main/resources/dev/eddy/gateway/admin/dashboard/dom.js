// Strings reach the page as text nodes only, so nothing that a peer or a URL says becomes markup.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 */
export function find(id, kind) {
  const element = document.getElementById(id)
  if (!(element instanceof kind)) throw new Error(`the page has no ${kind.name} #${id}`)
  return element
}

/** @param {string} id */
export const part = id => find(id, HTMLElement)

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} classes
 * @param {(Node | string)[]} children
 */
export function make(tag, classes = '', ...children) {
  const element = document.createElement(tag)
  if (classes) element.className = classes
  element.append(...children)
  return element
}

/**
 * Replaces only the children that differ, so that a selection outlives a refresh and a screen
 * reader is not told the same thing twice.
 * @param {Element} parent
 * @param {(Node | string)[]} children
 */
export function fill(parent, ...children) {
  children.forEach((child, index) => {
    const fresh = typeof child === 'string' ? new Text(child) : child
    const old = parent.childNodes[index]
    if (!old) parent.append(fresh)
    else if (old instanceof Element && old.cloneNode().isEqualNode(fresh.cloneNode()))
      fill(old, ...fresh.childNodes)
    else if (!old.isEqualNode(fresh)) old.replaceWith(fresh)
  })
  while (parent.childNodes.length > children.length) parent.lastChild?.remove()
}

/**
 * Our own sentences, in which backticks mark code.
 * @param {string} sentence
 */
export const prose = sentence => sentence.split('`').map((text, i) => (i % 2 ? make('code', '', text) : text))

/**
 * @param {HTMLElement} note
 * @param {string} text
 */
export function tell(note, text, failed = false) {
  note.classList.toggle('failed', failed)
  fill(note, text)
}

/**
 * @template Row
 * @typedef {{title: string, number?: boolean, cell: (row: Row) => Node | string}} Column
 */

/**
 * @template Row
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 * @param {string} empty what to say when there are no rows
 */
export function table(columns, rows, empty) {
  if (rows.length === 0) return make('p', 'empty', ...prose(empty))
  const align = columns.map(column => (column.number ? 'number' : ''))
  const head = make('tr', '', ...columns.map((column, i) => make('th', align[i], column.title)))
  const body = rows.map(row =>
    make('tr', '', ...columns.map((column, i) => make('td', align[i], column.cell(row))))
  )
  const frame = make('div', 'scroll', make('table', '', make('thead', '', head), make('tbody', '', ...body)))
  // So that a keyboard can scroll it.
  frame.tabIndex = 0
  return frame
}

/**
 * @param {string} text
 * @param {string} title shown on hover
 */
export const titled = (text, title) => Object.assign(make('span', '', text), { title })
