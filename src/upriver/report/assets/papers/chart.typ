// One picture, on a page of its own size.
#set page(width: auto, height: auto, margin: 4pt, footer: none, fill: white)
#picture(data.chart, framed: false)
